"""Stage 1: store what a plan says. New diplomas become one cohort, and addresses change at once."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from sqlalchemy import insert, update
from sqlalchemy.orm import Session

from diploma_format.code import MAX_LEAVES
from diploma_format.record import new_id
from issuer_app.awards import queries, search
from issuer_app.awards.models import Award, Cohort, Diploma, SearchTerm, SourceFile, cohort_name
from issuer_app.core.database import Model, now, table_of
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.designs import links
from issuer_app.installation.site import Site
from issuer_app.issuing import pdf_checks, planning, reconciling
from issuer_app.issuing.agreement import require_agreement
from issuer_app.issuing.known import Person
from issuer_app.issuing.matches import Match
from issuer_app.issuing.orders import Order, Outcome
from issuer_app.issuing.planning import Plan
from issuer_app.schools import locking
from issuer_app.schools.models import School
from issuer_app.students import addresses
from issuer_app.students.identity import likeness, number_key
from issuer_app.students.models import Address, Student
from registry_contract.errors import ChainError

_ROWS_AT_ONCE = 2000


class StartedCohort(NamedTuple):
    """A plan without its rows, which a large cohort cannot afford to keep in memory."""

    school_id: int
    cohort_id: str | None
    diploma_ids: list[str]
    """For each row that was not skipped, its award's new or present diploma."""
    outcomes: list[Outcome]
    notes: list[str]
    """About single rows."""
    remarks: list[str]
    erased: int
    replaces_files: bool
    """Whether revocations follow from its release."""

    @property
    def known(self) -> list[str]:
        """Those of the ids that existed before."""
        pairs = zip(self.diploma_ids, self.outcomes, strict=True)
        return [diploma_id for diploma_id, outcome in pairs if not outcome.makes_diploma]


def begin(site: Site, school: School, order: Order, seen: str | None = None) -> StartedCohort:
    """Carry out an order. `seen` is the `summary_hash` of the plan that staff approved."""
    require_agreement(school)
    pdfs = pdf_checks.check(order)
    with suppress(ChainError):  # The work can wait, and the chain is asked again before a release.
        reconciling.catch_up(site, school, [order.replaces] if order.replaces else [])
    with site.transaction() as db:
        locking.lock(db, school.id)
        plan = planning.plan(site, school, order, pdfs)
        plan.check_answered()
        if seen is None:
            planning.check_answers(plan, order.answers)
        elif seen and seen != plan.summary_hash():
            raise Refusal("The records or a design have changed since you looked. Check it again.")
        cohort_id, new_ids = _store(site, school, order, plan)
        _update_students(db, school, plan, order.by)
        listed = [match for match in plan.matches if match.outcome is not Outcome.SKIPPED]
        ids = [new_ids.get(match.row.line) or present_diploma(db, match) for match in listed]
    outcomes = [match.outcome for match in listed]
    replaces_files = bool(order.replaces or plan.having(Outcome.CORRECTED, Outcome.REISSUED))
    pageless = cohort_id and not order.no_code and not links.check_page(site.settings, school)
    remarks = [*plan.remarks, *([links.NO_PAGE] if pageless else [])]
    return StartedCohort(
        school.id, cohort_id, ids, outcomes, plan.notes, remarks, plan.erased, replaces_files
    )


def present_diploma(db: Session, match: Match) -> str:
    """The id of the diploma that a row which makes none stands for."""
    if match.award and match.award.versions:
        return match.award.current.id
    return queries.current_version(db, match.erased_award_id or "").id


def _store(
    site: Site, school: School, order: Order, plan: Plan
) -> tuple[str | None, dict[int, str]]:
    """Store the new diplomas. Returns the cohort's id, and each diploma's by line."""
    db, new = site.db, plan.new_diplomas
    if not new:
        return None, {}
    cohort = Cohort(
        school_id=school.id,
        name=cohort_name(order.name or _kind_of_cohort(order, new)),
        release_at=order.release_at if order.release_at and order.release_at > now() else None,
        size=len(new),
        each=order.each,
        attested=order.pdfs is not None,
        check_page=None if order.no_code else links.check_page(site.settings, school),
        code_spot=order.code_at and list(order.code_at),
        created_by=order.by,
    )
    db.add(cohort)
    db.flush()
    first_rank = queries.first_free_rank(db, school.id)
    ids: dict[int, str] = {}
    for batch in batches(new, _ROWS_AT_ONCE):
        rows = _Rows(school.id)
        for position, match in enumerate(batch, len(ids)):
            ids[match.row.line] = rows.add(
                match,
                rank=first_rank + position,
                cohort_id=cohort.id,
                chunk=position // MAX_LEAVES,
                design_id=match.design_id,
                release_at=match.release_time(cohort.release_at),
            )
        rows.insert(db)
    if order.pdfs:
        for match in new:
            diploma_id = ids[match.row.line]
            encrypted = site.vault.encrypt(order.pdfs.read(match.row), f"source {diploma_id}")
            db.execute(insert(SourceFile).values(diploma_id=diploma_id, encrypted=encrypted))
    return cohort.id, ids


def _kind_of_cohort(order: Order, new: Sequence[Match]) -> str:
    """A name for a cohort that is no graduation. It names no student, who may be erased."""
    if order.replaces:
        return f"Correction of {order.replaces}"
    if all(one.outcome is Outcome.CORRECTED for one in new):
        return f"Corrections of {now().date()}"
    return f"{order.kind.capitalize()}s of {now().date()}" if order.kind else ""


class _Rows:
    """Rows for each table, inserted together since that is many times quicker."""

    def __init__(self, school_id: int) -> None:
        self._school_id = school_id
        models = Student, Address, Award, Diploma, SearchTerm
        self._rows: dict[type[Model], list[dict[str, Any]]] = {model: [] for model in models}
        self._revived: dict[str, str] = {}

    def add(self, match: Match, rank: int, **columns: object) -> str:
        """Add a diploma, with its award and student if they are new. Returns its id."""
        row, diploma_id = match.row, new_id()
        student_id, award_id = self._student(match), match.award.id if match.award else None
        if match.erased_award_id:
            award_id = match.erased_award_id
            self._revived[award_id] = student_id
        elif award_id is None:
            award_id = diploma_id  # An award goes by the id of its first diploma.
            self._add(Award, id=award_id, student_id=student_id)
        earlier = match.award.current if match.award and match.award.versions else None
        corrected = match.award and match.outcome is Outcome.CORRECTED
        self._add(
            Diploma,
            id=diploma_id,
            award_id=award_id,
            line=row.line,
            rank=rank,
            replaces=match.award.current.id if match.award and corrected else None,
            part_of=match.whole.id if match.whole else earlier and earlier.part_of,
            reissue=match.outcome is Outcome.REISSUED,
            likeness=likeness(row.name, row.qualification, row.awarded_on),
            source_hash=match.source_hash,
            name=row.name,
            qualification=row.qualification,
            awarded_on=row.awarded_on,
            fields=dict(row.fields),
            **columns,
        )
        for term in search.terms(row):
            self._add(SearchTerm, term=term, rank=rank)
        return diploma_id

    def insert(self, db: Session) -> None:
        for model, rows in self._rows.items():
            if rows:
                db.execute(insert(table_of(model)), rows)
        for award_id, student_id in self._revived.items():
            db.execute(update(table_of(Award)).filter_by(id=award_id).values(student_id=student_id))

    def _student(self, match: Match) -> str:
        person, row = match.person, match.row
        if person and person.id:
            return person.id
        student_id, number = new_id(), person.number if person else row.number
        key = number_key(number)
        self._add(
            Student, id=student_id, name=row.name, number=number if key else "", number_key=key
        )
        if row.email:
            self._add(Address, student_id=student_id, email=row.email)
        if person:
            person.id = student_id
        return student_id

    def _add(self, model: type[Model], **values: object) -> None:
        self._rows[model].append({"school_id": self._school_id, **values})


def _update_students(db: Session, school: School, plan: Plan, by: str) -> None:
    for student_id, old, new, mistaken in plan.address_changes:
        student = db.get_one(Student, student_id)
        if old:
            addresses.change(db, student, old, new, by, mistaken=mistaken)
        else:
            addresses.add(db, student, new, by)
    passed_on = {}
    for match in plan.matches:
        row, person = match.row, match.person
        if not (person and person.id and match.takes_address and _has_news(match, person)):
            continue
        student = db.get_one(Student, person.id)
        student.set_number(person.number)
        if match.outcome.makes_diploma:
            student.name = row.name
        if row.email and person.is_new:
            passed_on[row.email] = student.id
            if not addresses.is_open(student, row.email):  # A second row, with another.
                addresses.add(db, student, row.email, by)
    for email, student_id in passed_on.items():
        addresses.take_from_graduates(db, school.id, student_id, email, by)


def _has_news(match: Match, person: Person) -> bool:
    return match.outcome.makes_diploma or person.number != person.stored_number
