"""Doing a school's waiting work in this process, for commands that return once it is confirmed."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards import queries, revoking
from issuer_app.awards.models import Cohort, Diploma, State
from issuer_app.awards.revoking import Targets
from issuer_app.chain.transactions import landed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.issuing import (
    cohorts,
    embargo,
    reconciling,
    stage1_store,
    stage2_render,
    stage4_register,
)
from issuer_app.issuing.orders import Order
from issuer_app.issuing.stage1_store import StartedCohort
from issuer_app.rosters.rows import BadRows, Problem
from issuer_app.schools import services as schools
from issuer_app.schools import stamping
from issuer_app.schools.models import School
from registry_contract.delivery import pauses
from registry_contract.errors import ChainError, Reverted
from verifier.facts import Unavailable

DEFAULT_TIMEOUT = 900


class Unconfirmed(Refusal):
    """The work is saved, but the chain has not confirmed it yet."""


@dataclass(frozen=True)
class Watch:
    """How long to wait for the chain, and whom to tell how things go."""

    timeout: float = DEFAULT_TIMEOUT
    rendered: Callable[[int, int], None] = lambda done, total: None
    delayed: Callable[[str], None] = lambda cause: None
    warned: Callable[[str], None] = lambda warning: None


_QUIETLY = Watch()


def start(
    site: Site, school: School, order: Order, last_look: Callable[[], None] = lambda: None
) -> StartedCohort:
    """Store the order, provided that the registry would take it.

    `last_look` is called once the records are up to date with the chain, and may stop this.
    """
    schools.working_signer(site, school, to_issue=True)
    reconciling.catch_up(site, school, [])
    last_look()
    return stage1_store.begin(site, school, order)


def finish(site: Site, started: StartedCohort, watch: Watch = _QUIETLY) -> list[str]:
    """Complete the new cohort, and any interrupted one of a known row. Returns transactions."""
    cohort_ids = set(filter(None, [started.cohort_id]))
    for batch in batches(started.known):
        pending = select(Diploma.cohort_id).where(Diploma.id.in_(batch)).distinct()
        cohort_ids.update(site.db.scalars(pending.filter_by(state=State.PENDING)))
    transactions = _finish_cohorts(site, sorted(cohort_ids), watch)
    if started.replaces_files:
        transactions += finish_revoking(site, site.db.get_one(School, started.school_id), watch)
    return transactions


def revoke(
    site: Site, school: School, targets: Targets, reason: str, by: str, watch: Watch = _QUIETLY
) -> list[str]:
    """Save the decision, even with the node down, and see it through. Returns the transactions."""
    schools.check_signer(site, school)
    with suppress(ChainError):
        reconciling.catch_up(site, school, targets.diploma_ids)
    with site.transaction() as db:
        revoking.decide(db, school.id, targets, reason, by)
    transactions = finish_revoking(site, school, watch)
    if targets.cohort_ids:  # The reconciler finds members that were also registered by themselves.
        reconcile(site, school, watch)
    return transactions + finish_revoking(site, school, watch)


def reconcile(site: Site, school: School, watch: Watch = _QUIETLY) -> None:
    """Compare the records with the chain. If that cannot be done, say so and go on."""
    try:
        reconciling.reconcile(site, [school])
    except (ChainError, Unavailable) as error:
        watch.warned(f"The records could not be compared with the chain. {error}")


def finish_all(site: Site, school: School, watch: Watch = _QUIETLY) -> list[str]:
    """Reconcile, and finish all that waits. Returns the transactions.

    Revocations go first, as a suspension does not hold them up, and last, for corrections.
    """
    reconcile(site, school, watch)
    transactions = finish_revoking(site, school, watch)
    lost = site.db.scalars(stage4_register.lost().filter_by(school_id=school.id)).all()
    for cohort_id in lost:
        _wait(
            site.db,
            partial(stage4_register.register_again, site, cohort_id),
            watch,
            "The diplomas are",
        )
    transactions += landed(site.db, site.chain, lost)
    waiting = queries.waiting_cohorts().filter_by(school_id=school.id).with_only_columns(Cohort.id)
    transactions += _finish_cohorts(site, site.db.scalars(waiting).all(), watch)
    finish_stamping(site, school, watch)
    with site.transaction() as db:
        embargo.lift_due(db, school.id)
    if transactions:  # Sending again may have brought back more than was asked for.
        reconcile(site, school, watch)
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
        _wait(site.db, partial(cohorts.advance, site, cohort_id), watch, "The diplomas are")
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
        time.sleep(min(pause, max(deadline - time.monotonic(), 0)))
