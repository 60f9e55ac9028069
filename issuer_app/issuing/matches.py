"""A row together with what it was matched to, and the words in which that is shown."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from issuer_app.issuing.known import KnownAward, Person, Version
from issuer_app.issuing.orders import Answer, Outcome
from issuer_app.rosters.rows import Row
from issuer_app.students.models import Status


@dataclass(eq=False, slots=True)
class Match:
    row: Row
    source_hash: bytes | None = None
    pages: int = 0
    """How many its own PDF has."""
    outcome: Outcome = Outcome.NEW
    person: Person | None = None
    """None for a new student whom no other row or record resembles."""
    award: KnownAward | None = None
    erased_award_id: str | None = None
    whole: KnownAward | None = None
    """For a transcript or supplement: the award that it belongs to."""
    design_id: str | None = None
    note: str = ""
    choices: Mapping[Answer, str] | None = None
    """What staff may answer, each with its meaning."""
    takes_address: bool = True
    """False where the row is out of date or set aside, so that its address counts for nothing."""

    @property
    def reachable(self) -> bool:
        """Whether the student has an address to be told at."""
        return bool(
            self.row.email or (self.person and Status.OPEN in self.person.addresses.values())
        )

    def release_time(self, given: datetime | None) -> datetime | None:
        """When the student may have this diploma. `given` is the time of its cohort."""
        if self.award and self.outcome is Outcome.CORRECTED:
            return self.award.current.release_at  # The file that it replaces is revoked at once.
        reissued = self.award and self.award.versions and self.outcome is Outcome.REISSUED
        awards = (self.whole, self.award if reissued else None)
        inherited = (one.current.release_at for one in awards if one)
        return max(filter(None, (given, *inherited)), default=None)

    def add_note(self, note: str) -> None:
        self.note = f"{self.note} {note}".strip()

    def offer(self, choices: Mapping[Answer, str]) -> None:
        self.choices = {**(self.choices or {}), **choices}

    def set_aside(self, outcome: Outcome, note: str = "") -> None:
        self.outcome, self.takes_address = outcome, False
        self.add_note(note)

    def repeats(self, version: Version) -> bool:
        addresses = self.person.addresses if self.person else ()
        return version.says(self.row, self.source_hash, [self.row.email, *addresses])


def differences(old: Row | Version, new: Row) -> str:
    """How a row's text differs from an earlier one, as the end of a sentence."""
    before, after = _cells(old), _cells(new)
    changes = [
        f"{label} “{before.get(label, '')}” and not “{after.get(label, '')}”"
        if label in before and label in after
        else f"{label} “{before[label]}”, which this row lacks"
        if label in before
        else f"no {label}, where this row has “{after[label]}”"
        for label in {**before, **after}
        if before.get(label) != after.get(label)
    ]
    return "with " + ", ".join(changes or ["another PDF"])


def _cells(text: Row | Version) -> dict[str, str]:
    further = {key.replace("_", " "): value for key, value in text.fields.items()}
    main = {"the name": text.name, "the qualification": text.qualification}
    return {**main, "the date": text.awarded_on.isoformat(), **further}
