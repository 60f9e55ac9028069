"""Doing a school's waiting work in this process, for commands that return once it is confirmed."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards import queries, revoking
from issuer_app.awards.models import Cohort, Diploma, State
from issuer_app.chain.transactions import landed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.issuing import cohorts as issuing
from issuer_app.issuing import stage1_store, stage2_render
from issuer_app.issuing.planning import Order
from issuer_app.issuing.stage1_store import StartedCohort
from issuer_app.rosters.rows import BadRows, Problem
from issuer_app.schools import services as schools
from issuer_app.schools import stamping
from issuer_app.schools.models import School
from registry_contract.delivery import pauses
from registry_contract.errors import ChainError, Reverted

DEFAULT_TIMEOUT = 900


class Unconfirmed(Refusal):
    """The work is saved, but the chain has not confirmed it yet."""


@dataclass(frozen=True)
class Watch:
    """How long to wait for the chain, and whom to tell how things go."""

    timeout: float = DEFAULT_TIMEOUT
    rendered: Callable[[int, int], None] = lambda done, total: None
    delayed: Callable[[str], None] = lambda cause: None


_QUIETLY = Watch()


def start(site: Site, school: School, order: Order) -> StartedCohort:
    """Store the rows that are new, provided that the registry would take them."""
    schools.working_signer(site, school, to_issue=True)
    return stage1_store.begin(site, school, order)


def finish(site: Site, started: StartedCohort, watch: Watch = _QUIETLY) -> list[str]:
    """Complete the new cohort, and any interrupted one of a known row. Gives the transactions."""
    cohort_ids = set(filter(None, [started.cohort_id]))
    for batch in batches(list(started.known)):
        pending = select(Diploma.cohort_id).where(Diploma.id.in_(batch)).distinct()
        cohort_ids.update(site.db.scalars(pending.filter_by(state=State.PENDING)))
    return _finish_cohorts(site, sorted(cohort_ids), watch)


def revoke(
    site: Site,
    school: School,
    digests: Sequence[bytes],
    reason: str,
    by: str,
    watch: Watch = _QUIETLY,
) -> list[str]:
    schools.working_signer(site, school)
    with site.transaction():
        revoking.decide(site.db, school, digests, reason, by)
    return finish_revoking(site, school, watch)


def finish_all(site: Site, school: School, watch: Watch = _QUIETLY) -> list[str]:
    """Revocations go first, as a suspension does not hold them up, and last, for corrections."""
    transactions = finish_revoking(site, school, watch)
    cohorts = site.db.scalars(queries.waiting_cohorts().filter_by(school_id=school.id)).all()
    transactions += _finish_cohorts(site, [cohort.id for cohort in cohorts], watch)
    finish_stamping(site, school, watch)
    return transactions + finish_revoking(site, school, watch)


def finish_revoking(site: Site, school: School, watch: Watch = _QUIETLY) -> list[str]:
    batch_ids = site.db.scalars(revoking.waiting().filter_by(school_id=school.id)).all()
    for batch_id in batch_ids:
        _wait(site.db, partial(revoking.advance, site, batch_id), watch, "The revocation is")
    return landed(site.db, site.chain, batch_ids)


def finish_stamping(site: Site, school: School, watch: Watch = _QUIETLY) -> None:
    for batch_id in site.db.scalars(stamping.waiting().filter_by(school_id=school.id)).all():
        _wait(site.db, partial(stamping.advance, site, batch_id), watch, "Its timestamp is")


def _finish_cohorts(site: Site, cohort_ids: Sequence[str], watch: Watch) -> list[str]:
    for cohort_id in cohort_ids:
        _render(site, cohort_id, watch)
        _wait(site.db, partial(issuing.advance, site, cohort_id), watch, "The diplomas are")
        if problems := site.db.get_one(Cohort, cohort_id).problems:
            if problems[0][0] == 0:
                raise Refusal(problems[0][1])
            raise BadRows([Problem(line, None, cause) for line, cause in problems])
    return landed(site.db, site.chain, cohort_ids)


def _render(site: Site, cohort_id: str, watch: Watch) -> None:
    done, total = 0, stage2_render.count_left(site.db, cohort_id)
    while chunks := stage2_render.chunks_left(site.db, cohort_id):
        # From the end, as any workers start from the front.
        for number in stage2_render.render(site, cohort_id, chunks[::-1]):
            done = min(done + number, total)
            watch.rendered(done, total)


def _wait(db: Session, advance: Callable[[], bool], watch: Watch, subject: str) -> None:
    deadline, cause = None, ""
    for pause in pauses():
        try:
            if advance():
                return
            cause = ""
        except Reverted:
            raise
        except ChainError as error:
            if str(error) != cause:
                watch.delayed(cause := str(error))
        db.rollback()
        deadline = deadline or time.monotonic() + watch.timeout
        if time.monotonic() >= deadline:
            raise Unconfirmed(f"{cause} {subject} saved, and waiting for confirmation.".strip())
        time.sleep(pause)
