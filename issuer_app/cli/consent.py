"""`diploma consent ...`, which needs no installation and no portal."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from issuer_app.cli.chain import read_key
from issuer_app.cli.terminal import EXISTING_FILE, json_option, say
from issuer_app.cli.trust_options import Trust, trust_options
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.sharing import receipts
from issuer_app.sharing.consent_rules import Chain, Kind, id_of
from issuer_app.sharing.receipts import Receipt

if TYPE_CHECKING:
    from registry_contract.client import Registry


@click.group()
def consent() -> None:
    """Check consent receipts, and object without the portal."""


@consent.command()
@click.argument("paths", metavar="RECEIPT...", nargs=-1, required=True, type=EXISTING_FILE)
@trust_options
@json_option
def check(paths: Sequence[Path], trust: Trust, as_json: bool) -> None:
    """Print what is allowed, by category and purpose. Several receipts are settled together.

    Without a registry to ask, the answer is provisional and the exit code is 3.
    """
    read = [_read(path) for path in paths]
    chain, notes = receipts.settled(read), []
    if trust.is_given:
        registry = _registry(trust, read[0])
        notes.append(f"The school is {receipts.check_school(read, registry)}.")
        chain = receipts.settled(read, receipts.stamped_objections(chain, registry))
    else:
        notes.append("Provisional: the school's keys and objections logged on chain are unchecked.")
    notes += [*_passkey_notes(chain), *_disputes(paths, read, chain)]
    cells = list(receipts.matrix(chain, now().date()))
    if as_json:
        click.echo(json.dumps({"matrix": [cell._asdict() for cell in cells], "notes": notes}))
    else:
        say(f"Consent of {read[0].operations[0].content['student']}", *notes, "")
        rows = [["Category", "Purpose", "Way", "Period", "Standing", "Request"]]
        rows += [[*cell[:-1], cell.request_id[:12]] for cell in cells]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        say(*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows))
    click.get_current_context().exit(0 if trust.is_given else 3)


@consent.command("object")
@click.argument("path", metavar="RECEIPT", type=EXISTING_FILE)
@click.argument("request")
@trust_options
@click.option(
    "--key", type=EXISTING_FILE, help="Any key with ether. Without it, the call is printed."
)
def object_on_chain(path: Path, request: str, trust: Trust, key: Path | None) -> None:
    """Log an objection to REQUEST on Ethereum, where it counts as acknowledged."""
    receipt = _read(path)
    chain, registry = Chain(receipt.operations), _registry(trust, receipt)
    named = [one.id for one in chain.requests if one.id.startswith(request)]
    if len(named) != 1 or not chain.answers(named[0]):
        raise Refusal("Name one request that has had consent, as `consent check` prints it.")
    thread = [*(one.content for one in chain.answers(named[0])), chain.next_answer(named[0])]
    objection = [id_of(one) for one in thread if one["kind"] == Kind.OBJECTION][-1]
    call = registry.stamps.stamp([bytes.fromhex(objection)])
    say("This withdraws the last consent in this receipt, so use your newest.", err=True)
    if key:
        say(
            f"Logged in transaction {registry.node.transact(read_key(key), call).transaction_hash}."
        )
    else:
        click.echo(json.dumps({"to": call.to, "data": "0x" + call.data.hex()}))
        say("Nothing was sent. Anyone can send this for you; it shows them nothing.", err=True)


def _read(path: Path) -> Receipt:
    try:
        return receipts.read(read_at_most(path, receipts.MAX_RECEIPT_BYTES))
    except Refusal as refusal:
        raise Refusal(f"{path}: {refusal}") from None


def _registry(trust: Trust, receipt: Receipt) -> "Registry":
    relationship = receipt.operations[0].content
    return trust.registry(relationship["chain_id"], relationship["registry"])


def _passkey_notes(chain: Chain) -> list[str]:
    notes = []
    for number, passkey in enumerate(chain.of_kind(Kind.PASSKEY)):
        consents = chain.of_kind(Kind.CONSENT)
        signed = sum((one.signature or {})["passkey"] == passkey.id for one in consents)
        event = "REPLACED by" if number else "set up as"
        notes.append(
            f"The passkey was {event} {passkey.content['credential'][:12]} on "
            f"{(passkey.signature or {})['at']}. Consents signed with it: {signed}."
        )
    return notes


def _disputes(paths: Sequence[Path], read: Sequence[Receipt], chain: Chain) -> list[str]:
    notes, own_chains = [], [Chain(receipt.operations) for receipt in read]
    for request in chain.requests:
        lengths = [own.acknowledged_length(request.id) for own in own_chains]
        if chain.acknowledged_length(request.id) > max(lengths):
            notes.append(f"On {request.id[:12]}, an objection logged on chain prevails.")
        elif len(set(lengths)) > 1:
            winner = paths[lengths.index(max(lengths))]
            notes.append(
                f"On {request.id[:12]}, {winner} prevails: its acknowledged chain is longer."
            )
    return notes


COMMANDS = [consent]
