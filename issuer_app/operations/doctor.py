"""Checking an installation, and holding its records and files against the chain."""

import shutil
from collections.abc import Callable, Iterator
from datetime import timedelta
from enum import StrEnum
from functools import partial
from itertools import islice
from typing import NamedTuple

from diploma_format import read_diploma
from issuer_app.awards import files, queries
from issuer_app.awards.models import Diploma, State
from issuer_app.core.database import REVISION, now, revision_of
from issuer_app.core.errors import Refusal
from issuer_app.governance import lost_files, stolen_key
from issuer_app.installation.site import Site
from issuer_app.installation.tables import all_tables
from issuer_app.mail import smtp
from issuer_app.operations import status
from issuer_app.schools import alerts, funds
from issuer_app.schools import services as schools
from issuer_app.schools.models import School
from issuer_app.students import records
from registry_contract.errors import ChainError
from registry_contract.urls import node_label
from verifier.facts import Unavailable
from verifier.wording import count, minute

_LOW_DISK_BYTES = 10**9
_LONG_WAIT = timedelta(hours=1)
_AT_ONCE = 500
# A revocation that is pending may have landed already.
_ON_CHAIN = {
    State.ISSUED: {"active"},
    State.REVOKING: {"active", "revoked"},
    State.REVOKED: {"revoked"},
}


class Level(StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAULT = "fault"


class Note(NamedTuple):
    level: Level
    text: str


Check = Callable[[], Iterator[Note]]


def examine(
    site: Site, ping_queue: Callable[[], object], *, quick: bool = False
) -> Iterator[tuple[str, Note]]:
    """Check each subject, and give its notes. One that cannot be checked counts as a fault."""
    checks: list[tuple[str, Check]] = [
        ("settings", partial(_settings, site)),
        ("database", partial(_database, site)),
        ("nodes", partial(_nodes, site)),
        ("queue", partial(_queue, site, ping_queue)),
        ("mail", partial(_mail, site)),
        ("treasury", partial(_treasury, site)),
    ]
    for school in schools.all_schools(site.db):
        steps = [_signer, _attention] + ([] if quick else [_diplomas, _unknown_changes])
        checks += [(school.slug, partial(step, site, school)) for step in steps]
    for subject, check in checks:
        try:
            yield from ((subject, note) for note in check())
        except (Refusal, ChainError, Unavailable) as error:
            yield subject, Note(Level.FAULT, str(error))


def _settings(site: Site) -> Iterator[Note]:
    yield Note(Level.OK, f"The portal's address is {site.settings.portal_url}.")
    if site.settings.development:
        yield Note(Level.WARNING, "The chain is a development chain, for trials only.")
    elif not site.settings.public_rpc:
        yield Note(Level.WARNING, "The trust file names no node. Set one with `diploma nodes`.")
    if overdue := status.backup_overdue(site):
        yield Note(Level.WARNING, f"There has been no backup since {overdue.date()}.")
    if site.settings.rotating:
        yield Note(Level.WARNING, "A change of the master key is unfinished: `diploma rotate-key`.")
    if site.folder.stat().st_mode & 0o077:
        yield Note(Level.WARNING, f"Other users of this machine can open {site.folder}.")
    if (free := shutil.disk_usage(site.folder).free) < _LOW_DISK_BYTES:
        yield Note(Level.WARNING, f"Only {free // 10**6} MB of disk is free.")


def _database(site: Site) -> Iterator[Note]:
    from alembic.autogenerate import compare_metadata
    from alembic.migration import MigrationContext

    with site.database.engine.connect() as connection:
        revision, kind = revision_of(connection), connection.dialect.name
        if compare_metadata(MigrationContext.configure(connection), all_tables()):
            raise Refusal(f"The schema is not the one that migration {REVISION} makes.")
        if kind == "sqlite" and connection.exec_driver_sql("PRAGMA quick_check").scalar() != "ok":
            raise Refusal("The database file is damaged. Restore a backup.")
    yield Note(Level.OK, f"On {kind}, migrated to {revision}.")


def _nodes(site: Site) -> Iterator[Note]:
    for url in site.chain.urls:
        try:
            block, _ = site.chain.registry_at(url).node.newest_block()
            yield Note(Level.OK, f"{node_label(url)} has the registry's code, at block {block}.")
        except ChainError as error:
            yield Note(Level.FAULT, str(error))


def _queue(site: Site, ping_queue: Callable[[], object]) -> Iterator[Note]:
    state = status.read(site)
    try:
        ping_queue()
    except Exception as error:  # noqa: BLE001 - Redis is optional, so its errors cannot be named.
        raise Refusal(f"The queue cannot be reached ({type(error).__name__}).") from None
    if state.block and now() - state.block.time > _LONG_WAIT and not site.settings.development:
        yield Note(Level.FAULT, f"The node's newest block is from {minute(state.block.time)}.")
    diplomas = count(state.diplomas_waiting, "diploma")
    waiting = f"Waiting: {diplomas} and {count(state.revocations_waiting, 'revocation')}."
    overdue = state.oldest_waiting and now() - state.oldest_waiting > _LONG_WAIT
    yield Note(Level.WARNING if overdue else Level.OK, waiting)
    yield from (Note(Level.WARNING, delay) for delay in state.delays)
    if not state.worker_running:
        yield Note(Level.WARNING, "No worker is running. `diploma serve` or `worker` starts one.")
    if state.mail_failed:
        yield Note(Level.WARNING, f"{count(state.mail_failed, 'mail')} could not be delivered.")


def _mail(site: Site) -> Iterator[Note]:
    if not site.settings.smtp_url:
        yield Note(Level.WARNING, "No mail server is set, so mail waits in the outbox.")
        return
    with smtp.connection(site.settings):
        yield Note(Level.OK, "The mail server answers.")


def _treasury(site: Site) -> Iterator[Note]:
    if held := funds.of_treasury(site):
        text = f"{held.address} holds {funds.in_ether(held.wei)} ether."
        yield Note(Level.WARNING, f"{text} Top it up.") if held.low else Note(Level.OK, text)


def _signer(site: Site, school: School) -> Iterator[Note]:
    issuer = schools.find_issuer(site.db, site.chain, school.address)
    if not schools.signs_here(site.db, site.chain, school):
        yield Note(Level.WARNING, "Its signer key is not held here, so it signs elsewhere.")
        return
    balance = funds.of(site, school)
    held = f"Signer {balance.address} holds {funds.in_ether(balance.wei)} ether."
    advice = "Its budget for this month is nearly used." if balance.sponsored else "Top it up."
    yield Note(Level.WARNING, f"{held} {advice}") if balance.low else Note(Level.OK, held)
    if issuer.suspended:
        yield Note(Level.WARNING, "It is suspended from issuing.")


def _attention(site: Site, school: School) -> Iterator[Note]:
    """What the reconciler or a migration has left for a person to look at."""
    yield from (Note(Level.WARNING, alert.text) for alert in alerts.of(site.db, school.id))
    if warning := lost_files.warning(site.db, school):
        yield Note(Level.WARNING, f"{warning} See `diploma recover --school {school.slug}`.")
    for student in records.in_doubt(site.db, school.id):
        yield Note(Level.WARNING, f"Student record {student.id}: {student.doubt}")


def _diplomas(site: Site, school: School) -> Iterator[Note]:
    """Check every stored file by opening it, as a student's download would."""
    released = queries.newest_first(school).where(Diploma.state != State.PENDING)
    remaining, good = queries.stream(site.db, released), 0
    while batch := list(islice(remaining, _AT_ONCE)):
        read = {}
        for diploma in batch:
            try:
                read[diploma] = read_diploma(files.stored_file(site.db, site.vault, diploma))
            except Refusal as error:
                yield Note(Level.FAULT, str(error))
        facts = site.chain.sources().facts([*read.values()])
        for diploma, fact in zip(read, facts, strict=True):
            revoked = fact.root.revoked_at or fact.leaf.revoked_at
            found = "unknown" if not fact.root.issued_at else "revoked" if revoked else "active"
            if found in _ON_CHAIN[diploma.state]:
                good += 1
            else:
                here = f"Diploma {diploma.id} is {diploma.state} here, but {found} on chain."
                yield Note(Level.FAULT, here)
    yield Note(Level.OK, f"{count(good, 'stored diploma')} intact and as the chain has them.")


def _unknown_changes(site: Site, school: School) -> Iterator[Note]:
    if findings := stolen_key.investigate(site, school):
        harmful = any(finding.remedy is not stolen_key.Remedy.LEAVE for finding in findings)
        yield Note(
            Level.FAULT if harmful else Level.WARNING,
            f"{count(len(findings), 'change')} on chain unknown to the records. "
            f"`diploma stolen-key --school {school.slug}` lists them. After a restore or a move "
            "they are probably your own later work, which its --accept-before takes in.",
        )
