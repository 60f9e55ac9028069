"""Working out what an order would do, so that it can be shown before anything is done."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cache, partial
from hashlib import sha256

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format.labels import label
from issuer_app.awards import erased, parts, queries
from issuer_app.awards.models import Diploma, State
from issuer_app.core import times
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.designs import pdf_maker
from issuer_app.designs import services as designs
from issuer_app.designs.contents import holds_address
from issuer_app.designs.models import StoredDesign
from issuer_app.designs.pdf_maker import PdfMaker
from issuer_app.installation.site import Site
from issuer_app.integrations import seals
from issuer_app.issuing import pdf_checks, readdressing, recognising
from issuer_app.issuing.known import Known, Version
from issuer_app.issuing.matches import Match
from issuer_app.issuing.matching import Matcher
from issuer_app.issuing.orders import Answer, Order, Outcome
from issuer_app.issuing.pdf_checks import Checked
from issuer_app.issuing.readdressing import AddressChange
from issuer_app.rosters.rows import BadRows, Problem
from issuer_app.schools.models import School
from issuer_app.students.identity import number_key, same_number
from issuer_app.students.models import Status
from verifier.wording import count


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
    remarks: list[str] = field(default_factory=list)
    """What staff should know about the order as a whole."""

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

    def summary_hash(self) -> str:
        """A hash of every row and outcome, by which an approval names what it was shown."""
        shown = sha256(repr(self.address_changes).encode())
        for match in self.matches:
            shown.update(f"{match.row!r} {match.outcome} {match.design_id} {match.note}\n".encode())
        return shown.hexdigest()

    def check_answered(self) -> None:
        if questions := self.having(Outcome.QUESTION):
            raise Unanswered(questions)


def plan(site: Site, school: School, order: Order, pdfs: Checked | None = None) -> Plan:
    """Match every row. Needs no node, changes nothing, and raises `BadRows` for what cannot be."""
    db, pdfs = site.db, pdfs or pdf_checks.check(order)
    rows = order.rows
    if kind := order.kind:
        if order.pdfs is None:
            raise Refusal(f"A {kind} is supplied as PDFs. Add them.")
        rows = [replace(one, qualification=parts.title(kind, one.qualification)) for one in rows]
    matches = [Match(row, pdfs.hashes.get(row.line), pdfs.pages.get(row.line, 0)) for row in rows]
    if order.replaces:
        known = _match_correction(db, school, order, matches[0])
    else:
        known = Known.near(db, school.id, [*order.rows, *rows] if kind else rows)
        Matcher(known, erased.traces(db, site.vault, school, rows), order).settle(matches)
    problems = list(_find_wholes(matches, order))
    for match in matches if pdfs.notes else ():
        match.add_note(pdfs.notes.get(match.row.line, ""))
    result = Plan(matches, readdressing.changes(known, matches, order))
    problems += _choose_designs(db, school, order, result)
    if not problems and not order.pdfs:
        problems += _unprintable(site, school, result)
    if problems:
        raise BadRows(problems)
    if result.new_diplomas and order.release_at and order.release_at <= now():
        raise Refusal(times.PASSED)
    if result.new_diplomas and (about_seal := seals.remark(db, school)):
        result.remarks.append(about_seal)
    result.remarks += _early_awards(order, result.new_diplomas)
    result.remarks += _other_release_times(school, order, result.new_diplomas)
    return result


def _find_wholes(matches: Sequence[Match], order: Order) -> Iterable[Problem]:
    """Find the award of each transcript or supplement. It must stand."""
    for match, row in zip(matches, order.rows, strict=True) if order.kind else ():
        if not match.outcome.makes_diploma:
            continue
        awards = match.person.awards_like(row) if match.person else []
        match.whole = next((one for one in awards if one.in_state(State.ISSUED)), None)
        if match.whole is None:
            cause = (
                f"{row.name} holds no valid diploma for {row.qualification} of {row.awarded_on}. "
                "Issue that first, and give the same student number or address here."
            )
            yield Problem(row.line, "qualification", cause, row.qualification)


def _choose_designs(db: Session, school: School, order: Order, planned: Plan) -> Iterable[Problem]:
    """Give each new diploma its design. A correction keeps its own, unless staff ask otherwise."""
    in_use, used = designs.current(db, school), set()
    spelled = cache(partial(designs.spelled, in_use))
    designs.chosen(in_use, order.design)
    for match in planned.new_diplomas:
        old = match.award.current if match.award and match.award.versions else None
        typed = match.row.design or order.design
        redrawn = (
            match.outcome is Outcome.REISSUED or order.current_design or (order.replaces and typed)
        )
        if old and not old.attested and not redrawn:
            match.design_id = old.design_id
        elif (name := spelled(typed or _design_name(db, old, in_use))) is None:
            yield Problem(match.row.line, "design", designs.unknown(in_use, typed), typed)
        else:
            match.design_id = in_use[name]
            used.add(name)
    for name in sorted(used) if not order.pdfs else ():
        if designs.draft_id(db, school, name):
            planned.remarks.append(
                f"The design “{name or designs.STANDARD}” has changes that are only a draft. "
                "These diplomas do not get them, unless an approver puts them into use first."
            )


def _design_name(db: Session, old: Version | None, in_use: Container[str]) -> str:
    name = db.get_one(StoredDesign, old.design_id).name if old and old.design_id else ""
    return name if name in in_use else ""


def _early_awards(order: Order, new: Sequence[Match]) -> Iterable[str]:
    latest = max(
        (one.row.awarded_on for one in new if one.outcome is Outcome.NEW and not one.whole),
        default=None,
    )
    told_on = max(order.release_at or now(), now()).date()
    if latest and latest > told_on + timedelta(days=1):
        yield (
            f"The date of award, {latest}, is still to come, and students are told "
            f"{f'on {told_on}' if order.release_at else 'at once'}. A release time holds that back."
        )


def _other_release_times(school: School, order: Order, new: Sequence[Match]) -> Iterable[str]:
    """Say which diplomas do not follow the order's release time, but that of their award."""
    counts = Counter(one.release_time(order.release_at) for one in new)
    for time, number in counts.items():
        these = count(number, order.kind or "diploma")
        if time is None and order.release_at:
            yield (
                f"The release time does not hold for {these}: a student who has a diploma gets "
                "its correction at once, since the old file is revoked."
            )
        elif time and time != order.release_at and time > now():
            when = times.written(time, school.time_zone)
            yield f"{these} will be held back until {when}, with the award’s own cohort."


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
    by_design = defaultdict(list)
    for match in planned.new_diplomas:
        by_design[match.design_id].append(match)
        for key, value in match.row.fields.items():
            if holds_address(value):
                match.add_note(f"{label(key)} holds an e-mail address, so it is not printed.")
    for design_id, matches in by_design.items():
        contents, rows = designs.contents(site, school, design_id), [one.row for one in matches]
        texts = list({text: None for row in rows for _, text in contents.texts(row)})
        causes = pdf_maker.call(contents.setup, PdfMaker.unprintable, texts)
        for row in rows:
            yield from contents.lacking(row)
            for column, text in contents.texts(row) if causes else ():
                if text in causes:
                    yield Problem(row.line, column, causes[text], text)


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
    in_use = designs.current(db, school)
    typed = match.row.design or order.design
    name = designs.chosen(in_use, typed or _design_name(db, current, in_use))
    redrawn = (order.current_design or typed) and current.design_id != in_use[name]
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
