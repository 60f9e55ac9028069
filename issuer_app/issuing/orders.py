"""What a school asks to have issued, and what becomes of each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from math import ceil

from diploma_format.code import MAX_LEAVES
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.rosters.rows import Row


class Answer(StrEnum):
    """What staff can say about a row. Each row offers only those that fit it."""

    SAME_STUDENT = "same-student"
    OTHER_STUDENT = "other-student"
    CORRECT = "correct"
    SECOND_AWARD = "second-award"
    REISSUE = "reissue"
    USE_ADDRESS = "use-address"
    SKIP = "skip"


class Outcome(StrEnum):
    NEW = "new"
    UNCHANGED = "unchanged"
    ADDRESS_CHANGED = "address_changed"
    CORRECTED = "corrected"
    REISSUED = "reissued"
    HELD_BACK = "held_back"
    SKIPPED = "skipped"
    QUESTION = "question"

    @property
    def makes_diploma(self) -> bool:
        return self in (Outcome.NEW, Outcome.CORRECTED, Outcome.REISSUED)


@dataclass(frozen=True)
class Order:
    rows: Sequence[Row]
    by: str
    pdfs: OwnPdfs | None = None
    """Attest these instead of rendering."""
    kind: str | None = None
    """What those PDFs are, if not diplomas: one of `parts.KINDS`."""
    accept: Sequence[str] = ()
    """The doubts about them that staff have settled, as in the reader's options."""
    design: str = ""
    """The design of rows that name none. Empty for the school's standard one."""
    name: str = ""
    """The cohort's."""
    release_at: datetime | None = None
    each: bool = False
    """Register every digest by itself."""
    no_code: bool = False
    code_at: Sequence[float] | None = None
    """Where on each own PDF the code goes: left, top and page. None adds a page."""
    reissue: bool = False
    """Issue again the awards that were revoked or erased."""
    allow_similar: bool = False
    """Take each row that resembles a standing award as an award of its own."""
    correct: bool = False
    """Take each row that resembles one standing award as its correction."""
    current_design: bool = False
    """Give corrections the school's present design, and not the one that they had."""
    replaces: str | None = None
    """The diploma that the one row corrects."""
    answers: Mapping[int, Answer] = field(default_factory=dict)
    """By line. They outrank the flags above."""

    def entries_for(self, diplomas: int) -> int:
        """How many registry entries a cohort of this size takes, at most."""
        files, code_trees = (diplomas, diplomas) if self.each else (1, ceil(diplomas / MAX_LEAVES))
        return files + (0 if self.no_code else code_trees)
