"""Checking receipts without the portal, and settling between two."""

import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

from issuer_app.core.errors import Refusal
from issuer_app.sharing import signatures
from issuer_app.sharing.consent_rules import FORMAT, Chain, Kind, Operation, child

if TYPE_CHECKING:
    from registry_contract.client import Registry

MAX_RECEIPT_BYTES = 5_000_000

_ANSWERS = (Kind.CONSENT, Kind.OBJECTION)
_PARENTS = {
    Kind.PASSKEY: (Kind.RELATIONSHIP, Kind.PASSKEY),
    Kind.COLLECT: (Kind.RELATIONSHIP,),
    Kind.PROCESS: (Kind.COLLECT,),
    Kind.CONSENT: (Kind.COLLECT, Kind.PROCESS, Kind.OBJECTION),
    Kind.OBJECTION: (Kind.CONSENT,),
    Kind.ACKNOWLEDGMENT: _ANSWERS,
}
_TEXTS = {
    Kind.RELATIONSHIP: ("salt", "registry", "school", "student"),
    Kind.COLLECT: ("category", "purpose", "from", "until"),
    Kind.PROCESS: ("way", "purpose", "from", "until"),
}


class BadReceipt(Refusal):
    pass


class Receipt(NamedTuple):
    """Operations whose links and signatures are right. The first is the relationship."""

    operations: list[Operation]
    school_signers: set[str]


class Cell(NamedTuple):
    category: str
    purpose: str
    way: str
    period: str
    standing: str
    request_id: str


def as_file(chain: Chain) -> bytes:
    operations = [{"id": one.id, **one._asdict()} for one in chain.operations.values()]
    return json.dumps({"format": FORMAT, "operations": operations}, indent=1).encode()


def read(data: bytes) -> Receipt:
    try:
        document = json.loads(data) if len(data) <= MAX_RECEIPT_BYTES else None
        if not document or document["format"] != FORMAT or not document["operations"]:
            raise ValueError("another format")
        return _checked(document["operations"])
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise BadReceipt(f"This is not a receipt in format {FORMAT}, or it is damaged.") from None


def settled(receipts: Sequence[Receipt], stamped: Iterable[str] = ()) -> Chain:
    """Merge receipts. Answers cannot fork, so the longer run of each request wins."""
    if len({receipt.operations[0].id for receipt in receipts}) > 1:
        raise BadReceipt("These receipts are not of the same student and school.")
    return Chain((one for receipt in receipts for one in receipt.operations), set(stamped))


def stamped_objections(chain: Chain, registry: "Registry") -> list[str]:
    ids = chain.objection_ids()
    times = registry.stamps.times([bytes.fromhex(one) for one in ids])
    return [one for one, time in zip(ids, times, strict=True) if time]


def check_school(receipts: Sequence[Receipt], registry: "Registry") -> str:
    """The school's name, provided that every key which signed for it has been its signer."""
    issuer = registry.issuer(receipts[0].operations[0].content["school"])
    if issuer is None:
        raise BadReceipt("The registry does not know this school.")
    others = {one for receipt in receipts for one in receipt.school_signers} - {issuer.signer}
    former = registry.signers_until(issuer.address) if others else iter(())
    while others:
        if (signer := next(former, None)) is None:
            raise BadReceipt(
                f"{min(others)} signed, but the node's logs do not show it as a signer."
            )
        others.discard(signer)
    return issuer.name


def matrix(chain: Chain, day: date) -> Iterator[Cell]:
    """Each category's collection, then each way of processing it."""
    for collection in chain.of_kind(Kind.COLLECT):
        below = [one for one in chain.requests if one.content["parent"] == collection.id]
        for request in (collection, *below):
            terms = request.content
            yield Cell(
                collection.content["category"],
                terms["purpose"],
                terms.get("way", "collection"),
                f"{terms['from']} to {terms['until']}",
                standing(chain, request.id, day),
                request.id,
            )


def standing(chain: Chain, request_id: str, day: date) -> str:
    terms, length = chain.operations[request_id].content, chain.acknowledged_length(request_id)
    if chain.allows(request_id, day):
        return "allowed"
    if length % 2 == 0:
        return "objected" if length else "no consent"
    in_period = terms["from"] <= day.isoformat() <= terms["until"]
    return "collection not allowed" if in_period else "outside its period"


def _checked(listed: list[Any]) -> Receipt:
    seen: dict[str, Operation] = {}
    school_signers = set()
    for entry in listed:
        operation = Operation(entry["content"], entry["signature"])
        _check_shape(operation, entry["id"], seen)
        if operation.kind not in _ANSWERS:
            school_signers.add(signatures.school_signer(operation))
        elif operation.signature or operation.kind is Kind.CONSENT:  # Objecting needs no passkey.
            passkey = seen.get((operation.signature or {}).get("passkey", ""))
            if passkey is None or passkey.kind is not Kind.PASSKEY:
                raise BadReceipt(f"No passkey of the student's signed {operation.id}.")
            signatures.check_student(operation.content, operation.signature or {}, passkey)
        seen[operation.id] = operation
    return Receipt(list(seen.values()), school_signers)


def _check_shape(operation: Operation, claimed_id: str, seen: dict[str, Operation]) -> None:
    kind, content = operation.kind, operation.content
    if operation.id != claimed_id:
        raise BadReceipt(f"The {kind} {claimed_id} has been edited.")
    if not all(isinstance(content[key], str) for key in _TEXTS.get(kind, ())):
        raise ValueError("not text")
    if kind is Kind.RELATIONSHIP:
        fits = not seen and isinstance(content["chain_id"], int)
    else:
        parent = seen.get(content["parent"])
        fits = parent is not None and parent.kind in _PARENTS[kind]
    if kind in (*_ANSWERS, Kind.ACKNOWLEDGMENT):
        fits = fits and content == child(kind, content["parent"])  # More would allow a fork.
    if not fits:
        raise BadReceipt(f"The {kind} {claimed_id} does not follow from what precedes it.")
