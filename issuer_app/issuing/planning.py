"""Working out what an order would do, so that it can be shown before anything is done."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards import erased, queries
from issuer_app.awards.models import Diploma, State
from issuer_app.core.errors import Refusal
from issuer_app.designs import services as designs
from issuer_app.installation.site import Site
from issuer_app.issuing import readdressing, recognising
from issuer_app.issuing.known import Known
from issuer_app.issuing.matches import Match
from issuer_app.issuing.matching import Matcher
from issuer_app.issuing.orders import Answer, Order, Outcome
from issuer_app.issuing.readdressing import AddressChange
from issuer_app.rosters.rows import BadRows, Problem
from issuer_app.schools.models import School
from issuer_app.students.identity import number_key, same_number
from issuer_app.students.models import Status


class Unanswered(BadRows):
    """Rows that only staff can settle."""

    def __init__(self, questions: Sequence[Match]) -> None:
        self.choices = {one.row.line: one.choices or {} for one in questions}
        problems = [Problem(one.row.line, "email", one.note) for one in questions]
        super().__init__(problems)


@dataclass
class Plan:
    matches: list[Match]
    """One for each row, in the roster's order."""
    address_changes: list[AddressChange]
    design_id: str | None
    """The school's present design."""
    keeps_designs: bool

    def having(self, *outcomes: Outcome) -> list[Match]:
        return [match for match in self.matches if match.outcome in outcomes]

    @property
    def new_diplomas(self) -> list[Match]:
        return [match for match in self.matches if match.outcome.makes_diploma]

    @property
    def does_something(self) -> bool:
        numbered = (
            one.person.number != one.person.stored_number
            for one in self.matches
            if one.person and one.takes_address
        )
        return bool(self.new_diplomas or self.address_changes or any(numbered))

    @property
    def erased(self) -> int:
        """How many rows are held back because their awards were erased."""
        return sum(bool(one.erased_award_id) for one in self.having(Outcome.HELD_BACK))

    @property
    def counts(self) -> Mapping[Outcome, int]:
        return Counter(match.outcome for match in self.matches)

    @property
    def notes(self) -> list[str]:
        noted = ((f"Line {one.row.line}", one.note) for one in self.matches if one.note)
        return [note if note.startswith(f"{line} ") else f"{line}: {note}" for line, note in noted]

    def design_of(self, match: Match) -> str | None:
        """The row's design. A correction keeps its diploma's, unless staff choose another."""
        old = match.award.current if match.award and match.outcome is Outcome.CORRECTED else None
        keeps = old and self.keeps_designs and not old.attested
        return old.design_id if old and keeps else self.design_id

    def summary_hash(self) -> str:
        """A hash of every outcome, by which an approval names what it was shown."""
        shown = sha256(repr(self.address_changes).encode())
        for match in self.matches:
            shown.update(f"{match.outcome} {self.design_of(match)} {match.note}\n".encode())
        return shown.hexdigest()

    def check_answered(self) -> None:
        if questions := self.having(Outcome.QUESTION):
            raise Unanswered(questions)


def source_hashes(order: Order) -> dict[int, bytes]:
    """The hash of each line's own PDF. This opens them all, so do it before taking a lock."""
    spot = None if order.no_code else order.code_at
    return order.pdfs.checked_hashes(order.rows, spot) if order.pdfs else {}


def plan(
    site: Site, school: School, order: Order, hashes: Mapping[int, bytes] | None = None
) -> Plan:
    """Match every row. Needs no node, changes nothing, and raises `BadRows` for what cannot be."""
    db, hashes = site.db, source_hashes(order) if hashes is None else hashes
    matches = [Match(row, hashes.get(row.line)) for row in order.rows]
    if order.replaces:
        known = _match_correction(db, school, order, matches[0])
    else:
        known = Known.near(db, school.id, order.rows)
        Matcher(known, erased.traces(db, site.vault, school, order.rows), order).settle(matches)
    changes = readdressing.changes(known, matches, order)
    result = Plan(matches, changes, designs.current_id(db, school), not order.current_design)
    if problems := [] if order.pdfs else list(_unprintable(site, school, result)):
        raise BadRows(problems)
    return result


def check_answers(planned: Plan, answers: Mapping[int, Answer]) -> None:
    """Refuse an answer to a line that the roster lacks, or that its row cannot take.

    An answer that has done its work is allowed, so that a command can be run again.
    """
    by_line = {one.row.line: one for one in planned.matches if one.row.line in answers}
    problems = [
        Problem(line, None, "No student is on this line.") for line in answers.keys() - by_line
    ]
    for line, match in by_line.items():
        implied = Answer.SAME_STUDENT in (match.choices or {})
        done = match.outcome in (Outcome.UNCHANGED, Outcome.SKIPPED)
        if answers[line] not in (match.choices or {}) and not implied and not done:
            problems.append(
                Problem(line, None, f"The answer {answers[line]} does not fit this row.")
            )
    if problems:
        raise BadRows(problems)


def _unprintable(site: Site, school: School, planned: Plan) -> Iterable[Problem]:
    makers = {}
    for match in planned.new_diplomas:
        if (design_id := planned.design_of(match)) not in makers:
            makers[design_id] = designs.pdf_maker(site, school, design_id)
        yield from makers[design_id].problems(match.row)


def _match_correction(db: Session, school: School, order: Order, match: Match) -> Known:
    """Match a row whose award staff have named."""
    old = queries.get_diploma(db, school, order.replaces or "")
    cannot = Refusal(f"Diploma {old.id} is erased, revoked or unconfirmed, so cannot be corrected.")
    if old.erased or old.student_id is None:
        raise cannot
    known = Known.near(db, school.id, [match.row], [old.student_id])
    match.award = award = known.by_id[old.award_id]
    match.person, current = award.holder, award.current
    if current.id != old.id:
        replacement = db.scalar(
            select(Diploma.id).filter_by(replaces=old.id).order_by(Diploma.rank)
        )
        if replacement == current.id and match.repeats(current):
            match.set_aside(Outcome.UNCHANGED)  # The same correction again.
            return known
        if replacement:
            raise Refusal(f"Diploma {old.id} has been corrected already, by {current.id}.")
    if current.id != old.id or current.state is not State.ISSUED:
        raise cannot
    redrawn = order.current_design and current.design_id != designs.current_id(db, school)
    if current.attested and order.pdfs is None:
        if not current._replace(attested=False).says(match.row, None, ()):
            raise Refusal(
                f"Diploma {old.id} was made elsewhere, so its correction needs a new PDF."
            )
    elif redrawn or not match.repeats(current):
        _check_no_clash(known, match)
        match.outcome = Outcome.CORRECTED
        return known
    match.outcome, addresses = Outcome.UNCHANGED, award.holder.addresses
    # With a former address on record, this may be a change of address that is being run again.
    if match.row.email in ("", award.holder.email) and Status.FORMER not in addresses.values():
        raise Refusal(f"Diploma {old.id} already says exactly this.")
    return known


def _check_no_clash(known: Known, match: Match) -> None:
    """Refuse a correction that would repeat another award, or take another student's number."""
    row, person = match.row, match.person
    if person is None:
        return
    for award in person.awards_like(row):
        if award is not match.award and not award.is_revoked and match.repeats(award.current):
            raise Refusal(f"Diploma {award.current.id} already says exactly this.")
    if not (key := number_key(row.number)):
        return
    for other in known.by_number.get(key, []):
        if not same_number(person.number, row.number) and same_number(other.number, row.number):
            raise Refusal(
                f"Student number {row.number} belongs to {recognising.describe(other)}. If that "
                "is the same person, merge their records first."
            )
    person.number = row.number
