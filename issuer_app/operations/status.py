"""The state of the chain, the queue and the mail, for the operator's page and for Prometheus."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.models import Cohort, Revocation
from issuer_app.core import leases
from issuer_app.core.database import now
from issuer_app.installation.site import Site
from issuer_app.mail import sending
from issuer_app.mail.models import Mail
from issuer_app.operations.models import Backup, Incident
from issuer_app.schools.models import Alert, School
from verifier import AsOf
from verifier.facts import Unavailable


@dataclass(frozen=True)
class Status:
    block: AsOf | None
    node_fault: str | None
    worker_running: bool
    diplomas_waiting: int
    oldest_waiting: datetime | None
    revocations_waiting: int
    delays: list[str]
    mail_waiting: int
    mail_failed: int
    mail_paused: str | None
    """Why the server takes no mail just now."""
    alerts: list[tuple[str, str]]
    """Each with its school's name."""
    cohorts_missing: int
    incidents: list[Incident]
    last_backup: datetime | None


class NodeState(NamedTuple):
    block: AsOf | None
    fault: str | None


def ask_node(site: Site) -> NodeState:
    try:
        return NodeState(site.chain.sources().first(lambda nodes: nodes.pin().block.as_of), None)
    except Unavailable as error:
        return NodeState(None, str(error))


def last_backup(db: Session) -> datetime | None:
    return db.scalar(select(func.max(Backup.taken_at)))


def backup_overdue(site: Site) -> datetime | None:
    """The time of the last backup or else the first cohort, if that is too long ago."""
    since = last_backup(site.db) or site.db.scalar(select(func.min(Cohort.confirmed_at)))
    days = 0 if site.settings.demo else site.settings.backup_days
    return since if since and days and now() - since > timedelta(days=days) else None


def read(site: Site, node: NodeState | None = None) -> Status:
    """Gather the installation's status. `node` is a recent answer, which saves asking again."""

    def number(*which: ColumnElement[bool]) -> int:
        return site.db.execute(select(func.count()).where(*which)).scalar_one()

    block, fault = node or ask_node(site)
    cohorts: list[Cohort] = list(site.db.scalars(queries.waiting_cohorts()))
    alerts = select(School.name, Alert.text).join(Alert).order_by(Alert.created_at)
    missing = map(queries.missing_cohorts, site.db.scalars(select(School.id)).all())
    return Status(
        block=block,
        node_fault=fault,
        worker_running=leases.worker_is_running(site.db),
        diplomas_waiting=sum(cohort.size for cohort in cohorts),
        oldest_waiting=cohorts[0].created_at if cohorts else None,
        revocations_waiting=number(Revocation.confirmed_at.is_(None), ~Revocation.lifted),
        delays=leases.delays(site.db),
        mail_waiting=number(Mail.due_at.is_not(None)),
        mail_failed=number(Mail.due_at.is_(None)),
        mail_paused=sending.pause(site.db),
        alerts=[(name, text) for name, text in site.db.execute(alerts)],
        cohorts_missing=sum(len(site.db.scalars(query).all()) for query in missing),
        incidents=list(site.db.scalars(select(Incident).filter_by(gone_since=None))),
        last_backup=last_backup(site.db),
    )
