"""Taking an erased student out of text that staff wrote: revocations' reasons, and drafts."""

import re
from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from issuer_app.awards import search
from issuer_app.awards.models import Diploma, Revocation
from issuer_app.core.database import rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.vault import Vault
from issuer_app.issuing import drafts
from issuer_app.issuing.models import Draft
from issuer_app.rosters.formats import read_table
from issuer_app.rosters.headers import is_address
from issuer_app.rosters.options import Options
from issuer_app.rosters.rows import number_in
from issuer_app.rosters.tables import text_of
from issuer_app.students import records
from issuer_app.students.identity import name_key, number_key
from issuer_app.students.models import Student

ERASED = "(erased)"

_SHORTEST_NUMBER = 5  # A shorter one could be a year or a grade.
_IDEOGRAPHIC_NAME = re.compile("[\u3040-\u9fff\uac00-\ud7a3]{3,}")


class Mentions:
    """What can only mean this student: their own addresses, numbers and full names.

    A name of one word may be an ordinary word, and a name that a classmate shares may mean the
    classmate. Neither is touched.
    """

    def __init__(
        self, db: Session, student: Student, diplomas: Sequence[Diploma], whole: bool
    ) -> None:
        self._db, self._student, self._ids = db, student, {one.id for one in diplomas}
        self._digests = [one.digest for one in diplomas if one.digest]
        names = {one.name for one in diplomas} | ({student.name} if whole else set())
        numbers = {number_in(one.fields) for one in diplomas} | (
            {student.number} if whole else set()
        )
        values = numbers | {value for one in diplomas for value in one.fields.values()}
        self._names, self._numbers = set(map(name_key, names)), set(map(number_key, numbers)) - {""}
        self.emails = {
            one.email for one in student.addresses if whole and self._alone_at(one.email)
        }
        full_names = (one for one in names if " " in one or _IDEOGRAPHIC_NAME.fullmatch(one))
        codes = (
            one for one in values if len(one) >= _SHORTEST_NUMBER and any(map(str.isdigit, one))
        )
        traces = self.emails | set(filter(self._only_theirs, (*full_names, *codes)))
        words = "|".join(map(re.escape, sorted(traces, key=len, reverse=True)))
        self._pattern = re.compile(rf"(?<![\w@.])(?:{words})(?![\w@])" if words else "(?!)", re.I)

    def blank_reasons(self) -> None:
        """Remove the reasons for the student's revocations, and mentions of them from others."""
        db, school_id = self._db, self._student.school_id
        of_school = update(Revocation).filter_by(school_id=school_id)
        rows_changed(
            db, of_school.where(Revocation.digest.in_(self._digests)).values(reason=ERASED)
        )
        reasons = select(Revocation.reason).filter_by(school_id=school_id).distinct()
        for reason in filter(self._pattern.search, db.scalars(reasons).all()):
            rows_changed(
                db, of_school.filter_by(reason=reason).values(reason=self._without(reason))
            )

    def clear_drafts(self, vault: Vault) -> None:
        """Delete drafts that would issue to them. A revocation stays, without their data."""
        for draft in drafts.of(self._db, self._student.school):
            asked = drafts.request_of(vault, draft)
            if asked.reason is not None:
                only_theirs = asked.diploma_ids and self._ids.issuperset(asked.diploma_ids)
                drafts.rewrite(
                    vault, draft, reason=ERASED if only_theirs else self._without(asked.reason)
                )
            elif asked.replaces in self._ids or self._lists_them(vault, draft):
                self._db.delete(draft)
            else:
                drafts.rewrite(vault, draft, title=self._without(asked.title))

    def _without(self, text: str) -> str:
        return self._pattern.sub(ERASED, text)

    def _lists_them(self, vault: Vault, draft: Draft) -> bool:
        """Look at every cell, also of rows that are faulty or set aside, and at staff's mends."""
        asked = drafts.request_of(vault, draft)
        if asked.typed:
            return self._is_theirs(list(asked.typed.values()))
        options = Options(**asked.options)
        try:
            lines = read_table(drafts.roster_of(vault, draft), options).lines
        except Refusal:
            return True  # A roster that cannot be read might list anyone.
        mends = defaultdict(list)
        for key, text in options.cells.items():
            mends[key.partition(":")[0]].append(text)
        return any(
            self._is_theirs([*map(text_of, one.cells), *mends[str(one.number)]]) for one in lines
        )

    def _is_theirs(self, cells: Sequence[str]) -> bool:
        text, emails = " ".join(cells), {one.lower() for one in cells if is_address(one)}
        words = set(name_key(text).split())
        named = any(words.issuperset(name.split()) for name in self._names)
        at_their_address = not emails or any(one.email in emails for one in self._student.addresses)
        numbered = any(
            number_key(one) in self._numbers
            for one in cells
            if len(one) >= _SHORTEST_NUMBER or named
        )
        return (
            numbered
            or (named and at_their_address)
            or bool(self._pattern.search(text) and (at_their_address or not named))
        )

    def _alone_at(self, email: str) -> bool:
        holders = records.with_address(self._db, self._student.school_id, email)
        return all(one is self._student for one in holders)

    def _only_theirs(self, text: str) -> bool:
        found = search.find(self._db, self._student.school, text, 0, len(self._ids) + 50)
        words = set(search.words_of(text))
        # A search also finds longer words that only start alike.
        return not any(one.id not in self._ids and words <= search.terms(one) for one in found)
