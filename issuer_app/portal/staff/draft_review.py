"""What the review page shows of a draft: as much as can be said before something is in the way."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.designs import services as designs
from issuer_app.governance import lost_files
from issuer_app.installation.site import Site
from issuer_app.issuing import drafts, planning, reconciling
from issuer_app.issuing.matches import Match
from issuer_app.issuing.models import Draft
from issuer_app.issuing.orders import Order, Outcome
from issuer_app.rosters.options import FIELD_ROLES, Ambiguous, Options
from issuer_app.rosters.reader import Roster
from issuer_app.rosters.rows import COLUMN_DOUBT, BadRows, Column, Problem, Row
from issuer_app.schools import registering
from issuer_app.schools.models import School
from issuer_app.students.identity import folded
from registry_contract.errors import ChainError

_PLAIN = (Outcome.NEW, Outcome.UNCHANGED)


class Printed(NamedTuple):
    """A row as its diploma will show it."""

    row: Row
    design: str
    entries: list[tuple[str, str]]
    pages: int


@dataclass
class Review:
    options: Options
    order: Order | None = None
    roster: Roster | None = None
    plan: planning.Plan | None = None
    columns: Sequence[Column] = ()
    problems: list[Problem] = field(default_factory=list)
    question: Ambiguous | None = None
    refusal: str = ""
    cost: int | None = None
    warning: str | None = None

    @property
    def new(self) -> list[Match]:
        return self.plan.new_diplomas if self.plan else []

    @property
    def noted(self) -> list[Match]:
        """The rows that need no answer, but deserve a look. What is not plainly new comes first."""
        every = self.plan.matches if self.plan else []
        noted = (one for one in every if one.note or one.choices or one.outcome not in _PLAIN)
        settled = (one for one in noted if one.outcome is not Outcome.QUESTION)
        return sorted(settled, key=lambda one: one.outcome in _PLAIN)

    @property
    def repeated_doubts(self) -> dict[str, list[Problem]]:
        """The doubts of each kind that recurs, which can be settled together."""
        by_kind = defaultdict(list)
        for one in self.problems:
            if one.doubt not in ("", COLUMN_DOUBT):
                by_kind[one.doubt].append(one)
        return {kind: doubts for kind, doubts in by_kind.items() if len(doubts) > 1}

    @property
    def is_settling_lines(self) -> bool:
        """Whether staff have begun to settle rows one by one."""
        by_line = any(one[:1].isdigit() for one in self.options.accept)
        return by_line or bool(self.options.cells or self.options.skip)

    @property
    def settled(self) -> dict[str, list[str]]:
        """What staff have done, by line or kind of doubt, so that each can be taken back."""
        done, options = defaultdict(list), self.options
        for kind in options.mend:
            done[kind].append("The suggestions are taken.")
        for key in options.accept:
            done[key.partition(":")[0]].append("Right as it is.")
        for key, text in options.cells.items():
            line, _, header = key.partition(":")
            done[line].append(f"{header}: “{text}”." if text.strip() else f"{header} is now empty.")
        for number in options.skip:
            done[str(number)] = ["Set aside."]
        return dict(sorted(done.items(), key=lambda one: one[0].rjust(12)))

    @property
    def future_award(self) -> date | None:
        """The latest date of award, if that is still to come."""
        latest = max((one.row.awarded_on for one in self.new), default=None)
        return latest if latest and latest > now().date() else None

    def text_of(self, line: int) -> str:
        """A line's first cells, to know it by."""
        if self.roster and (text := (self.roster.texts or {}).get(line)):
            return text
        row = self.row(line)
        return " · ".join(filter(None, (row.name, row.email, row.qualification))) if row else ""

    def row(self, line: int) -> Row | None:
        return (
            next((one for one in self.order.rows if one.line == line), None) if self.order else None
        )

    def cell_of(self, problem: Problem) -> str | None:
        """The key under which a problem's cell is mended, if it can be."""
        if problem.value is None or not problem.column or not self.roster:
            return None
        header = self.options.design_by if problem.column == "design" else None
        header = header or self.header_of(problem.column)
        return header and f"{problem.line}:{header}"

    def header_of(self, column: str) -> str | None:
        """The header of the column that has this header, role or key."""
        used = [one for one in self.columns if one.role != "ignore"]
        for part in ("header", "role", "key"):
            if found := [one for one in used if getattr(one, part) == column]:
                return found[0].header
        parts = [one.header for one in used if one.role.endswith("_name")]
        return "name" if column == "name" or any(one in column for one in parts) else None

    def cells(self, row: Row) -> list[tuple[str, str, str]]:
        """The key, label and text of each cell of a row that staff can change."""
        main = {
            "email": row.email,
            "qualification": row.qualification,
            "awarded_on": row.awarded_on.isoformat(),
            "expires_on": row.fields.get("expires_on", ""),
            "student_id": row.unprinted_number,
            "file": row.file or "",
            "pages": "" if "/" in row.pages else row.pages,
        }
        found = [(f"{row.line}:{self.header_of('name')}", "Name", row.name)]
        for one in self.columns:
            text = row.fields.get(one.key, "") if one.role in FIELD_ROLES else main.get(one.role)
            text = row.design if text is None and one.header == self.options.design_by else text
            if text is not None:
                found.append((f"{row.line}:{one.header}", one.header, text))
        return found


def read(site: Site, draft: Draft) -> Review:
    """Read the draft's roster."""
    review = Review(Options(**drafts.request_of(site.vault, draft).options))
    try:
        review.order, review.roster = drafts.order_of(site.db, site.vault, draft)
    except Ambiguous as question:
        review.question = question
    except BadRows as bad:
        review.columns, review.problems = bad.columns, bad.problems
    except Refusal as refusal:
        review.refusal = str(refusal)
    if review.roster:
        review.columns, review.problems = review.roster.columns, list(review.roster.problems)
    return review


def of(site: Site, school: School, draft: Draft) -> Review:
    """Read the draft's roster, and match the rows that could be read."""
    review = read(site, draft)
    if (order := review.order) is None:
        return review
    with suppress(ChainError):
        reconciling.catch_up(site, school, [order.replaces] if order.replaces else [])
    try:
        review.plan = planning.plan(site, school, order)
    except BadRows as bad:
        review.problems = sorted(review.problems + bad.problems, key=lambda one: one.line)
    except Refusal as refusal:
        review.refusal = str(refusal)
    with suppress(ChainError):
        review.cost = registering.estimated_wei(site.chain, order.entries_for(len(review.new)))
    review.warning = lost_files.warning(site.db, school)
    return review


def found(matches: Sequence[Match], words: str) -> Sequence[Match]:
    """The rows on this line, or with all these words."""
    wanted = folded(words).split()

    def has_them(row: Row) -> bool:
        text = folded(
            " ".join(
                [
                    row.name,
                    row.email,
                    row.qualification,
                    row.design,
                    row.number,
                    *row.fields.values(),
                ]
            )
        )
        return wanted == [str(row.line)] or all(word in text for word in wanted)

    return [one for one in matches if has_them(one.row)] if wanted else matches


def printed(site: Site, school: School, order: Order, matches: Sequence[Match]) -> list[Printed]:
    makers = cache(partial(designs.contents, site, school))
    return [
        Printed(
            one.row,
            designs.name_of(site.db, one.design_id),
            [] if order.pdfs else makers(one.design_id).printed(one.row),
            one.pages,
        )
        for one in matches
    ]


def by_design(site: Site, matches: Sequence[Match]) -> list[tuple[str, int, int]]:
    """Each design that is used: its name, how often, and the first line that has it."""
    first = {one.design_id: one.row.line for one in reversed(matches)}
    counts = Counter(one.design_id for one in matches).items()
    return sorted((designs.name_of(site.db, key), number, first[key]) for key, number in counts)
