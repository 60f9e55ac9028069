"""Alerting the operator by mail: once when a fault appears, and once when it has cleared."""

from collections.abc import Iterator
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.accounts.models import Account, Role
from issuer_app.awards import queries
from issuer_app.chain.connection import STALLED
from issuer_app.core import leases
from issuer_app.core.database import now
from issuer_app.core.settings import Settings
from issuer_app.installation.site import Site
from issuer_app.mail import sending
from issuer_app.mail.models import Kind
from issuer_app.mail.queue import post
from issuer_app.operations import status
from issuer_app.operations.models import Incident
from issuer_app.schools import alerts, funds, treasury
from issuer_app.schools.services import all_schools
from registry_contract.errors import ChainError
from verifier.wording import count, minute

TOPICS = {
    "node": "the node",
    "treasury": "the treasury",
    "budget": "a school's budget",
    "mail": "mail",
    "stalled": "stalled work",
    "records": "records that disagree with the chain",
    "backup": "the backup",
}

# A cause, and what is wrong with it: "" if nothing is, and None if that cannot be known now.
Finding = tuple[str, str | None]

_SETTLED = timedelta(minutes=9)  # Two looks in a row, so that a hiccup sends no mail.
_HELD_UP = timedelta(minutes=30)
_UNCONFIRMED = timedelta(hours=2)


def watch(site: Site) -> None:
    found = dict(_look(site))  # Before the transaction, as it waits for a node.
    with site.transaction() as db:
        known = {one.cause: one for one in db.scalars(select(Incident))}
        for cause in sorted({*known, *found}):
            if (text := found.get(cause, "")) is None:
                continue
            if cause in known:
                _follow(db, site.settings, known[cause], text)
            elif text:
                db.add(Incident(cause=cause, text=text))


def _follow(db: Session, settings: Settings, incident: Incident, text: str) -> None:
    if text:
        incident.text, incident.gone_since = text, None
        if not incident.told and now() - incident.since >= _SETTLED:
            incident.told = True
            _tell(db, settings, Kind.ALERT, incident)
    elif not incident.told:
        db.delete(incident)
    elif incident.gone_since is None:
        incident.gone_since = now()
    elif now() - incident.gone_since >= _SETTLED:
        _tell(db, settings, Kind.ALL_CLEAR, incident)
        db.delete(incident)


def _tell(db: Session, settings: Settings, kind: Kind, incident: Incident) -> None:
    operators = db.scalars(select(Account.email).filter_by(role=Role.OPERATOR))
    about = (
        f"{TOPICS[incident.cause.split()[0]]}\n{incident.text} (Since {minute(incident.since)}.)"
    )
    for address in sorted(filter(None, {*operators, settings.alert_email})):
        post(db, kind, address, about=about)


def _look(site: Site) -> Iterator[Finding]:
    state = status.read(site)
    node = _node(site.settings, state)
    paying = _paying(site, node_is_up=not node)
    yield "node", node
    yield from paying.items()
    if state.mail_paused:
        yield "mail", f"{state.mail_paused} Waiting: {count(state.mail_waiting, 'mail')}."
    # Work waits when the node is down or nothing pays. That is one cause, and not two.
    yield "stalled", None if node else _stalled(site.db, state, _unpaid(site))
    yield from _records(site.db)
    if overdue := status.backup_overdue(site):
        yield "backup", f"There has been no backup since {minute(overdue)}. Run `diploma backup`."


def _node(settings: Settings, state: status.Status) -> str:
    if state.block is None:
        return f"No node answers, so nothing is issued, revoked or checked. {state.node_fault}"
    if not settings.development and now() - state.block.time > STALLED:
        return f"The node's newest block is of {minute(state.block.time)}: it is falling behind."
    return ""


def _paying(site: Site, *, node_is_up: bool) -> dict[str, str | None]:
    sponsored = {
        f"budget {one.slug}": one for one in all_schools(site.db) if treasury.pays_for(site, one)
    }
    found: dict[str, str | None] = dict.fromkeys(["treasury", *sponsored])
    try:
        if node_is_up:
            held, delays = funds.of_treasury(site), leases.delays(site.db)
            low = held and (held.low or treasury.emptiness(held.address) in delays)
            found["treasury"] = _top_up(held) if held and low else ""
            for cause, school in sponsored.items():
                spent = treasury.exhaustion(school)
                advice = f"Raise it with `diploma school budget {school.slug} ETHER`."
                found[cause] = f"{spent} Its work waits. {advice}" if spent in delays else ""
    except ChainError:
        return dict.fromkeys(found)
    return found


def _top_up(held: funds.Funds) -> str:
    return (
        f"The treasury holds {funds.in_ether(held.wei)} ether, for about "
        f"{count(held.transactions, 'cohort')}. Send ether to {held.address}."
    )


def _unpaid(site: Site) -> set[str]:
    """The delays that the alerts about the treasury and budgets account for."""
    return {
        treasury.emptiness(treasury.address(site.db) or ""),
        *map(treasury.exhaustion, all_schools(site.db)),
    }


def _stalled(db: Session, state: status.Status, explained: set[str]) -> str:
    held_up = [one for one in leases.held_up(db) if one.job not in sending.JOBS]
    lasting = {str(one.delay) for one in held_up if one.since and now() - one.since > _HELD_UP}
    if causes := lasting - explained:
        return f"Work is held up. {' '.join(sorted(causes))}"
    if not held_up and state.oldest_waiting and now() - state.oldest_waiting > _UNCONFIRMED:
        return f"A cohort has waited for confirmation since {minute(state.oldest_waiting)}."
    return ""


def _records(db: Session) -> Iterator[Finding]:
    for school in all_schools(db):
        texts = [one.text for one in alerts.of(db, school.id)]
        if missing := db.scalars(queries.missing_cohorts(school.id)).all():
            texts.append(f"Its records lack the diplomas of {count(len(missing), 'cohort')}.")
        if texts:
            advice = "Its staff settle this under “Needs attention”."
            yield f"records {school.slug}", " ".join([f"{school.name}:", *texts[:5], advice])
