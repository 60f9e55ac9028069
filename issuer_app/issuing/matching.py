"""Matching rows to students and awards. Portal, command and API all come through here.

For each row, in this order:

1. Who is it? A number decides, or else address and name together. Anything less is a question.
2. Which award of theirs? The one that has, or once had, this qualification and date.
3. What follows? A new award is issued, and the same text needs nothing. Other text is offered as
   a correction. An award that was revoked or erased is held back.

It reads and writes no database.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence

from issuer_app.awards.erased import Trace
from issuer_app.awards.models import State
from issuer_app.issuing import recognising
from issuer_app.issuing.known import Known, KnownAward, Person
from issuer_app.issuing.matches import Match, differences
from issuer_app.issuing.orders import Answer, Order, Outcome
from issuer_app.rosters.rows import Row
from issuer_app.students.identity import award_key, likeness, number_key
from issuer_app.students.models import Status

_SKIP = {Answer.SKIP: "Leave this row out."}
_ANOTHER_STUDENT = {Answer.OTHER_STUDENT: "This is another student. Issue their own diploma."}
_SECOND = {Answer.SECOND_AWARD: "This is a second award. Both diplomas will be valid."}
_CLUES: tuple[Callable[[Row], Hashable], ...] = (
    lambda row: number_key(row.number),
    lambda row: row.email,
    lambda row: likeness(row.name, row.qualification, row.awarded_on),
)


class Matcher:
    def __init__(self, known: Known, erased: Mapping[int, Trace], order: Order) -> None:
        self._known, self._erased, self._order = known, erased, order
        self._by_line: dict[int, Match] = {}
        self._matched_in_cohort = Counter[str]()
        self._reissued: set[str] = set()

    def settle(self, matches: Sequence[Match]) -> None:
        """Give each row its outcome. The surest go first, since they narrow down the rest."""
        for match in sorted(self._entangled(matches), key=self._uncertainty):
            self._by_line[match.row.line] = match
            if person := self._identify(match):
                match.person = person
                self._compare(match, person)
        for match in matches:
            if self._order.answers.get(match.row.line) is Answer.SKIP:
                match.offer(_SKIP)
                match.set_aside(Outcome.SKIPPED)

    def _entangled(self, matches: Sequence[Match]) -> list[Match]:
        """The rows that resemble a record or another row. The rest are simply new."""
        lines = {*self._erased}
        for clue in _CLUES:
            first: dict[Hashable, int] = {}
            for row in (match.row for match in matches):
                if (value := clue(row)) and first.setdefault(value, row.line) != row.line:
                    lines.update((first[value], row.line))
        anyone = bool(self._known.by_id)
        return [
            m for m in matches if m.row.line in lines or (anyone and self._known.touches(m.row))
        ]

    def _uncertainty(self, match: Match) -> int:
        person = recognising.recognise(self._known, match.row)
        if person is None:
            return 2 if match.row.email or match.row.number else 3
        versions = [one for award in person.awards for one in award.versions]
        exact = any(one.says(match.row, match.source_hash, person.addresses) for one in versions)
        return 0 if exact else 1

    # 1. Who is it?

    def _identify(self, match: Match) -> Person | None:
        row, answer = match.row, self._answer(match)
        person = recognising.recognise(self._known, row) or recognising.lookalike(
            self._known, row, match.source_hash, self._matched_in_cohort
        )
        doubt, trace = recognising.doubt(self._known, row, person), self._erased.get(row.line)
        if doubt is None or (trace and trace.certain):
            return person or Person(None, row.name)
        likeliest = doubt.people[0]
        awards = likeliest.awards_like(row)
        match.add_note(doubt.cause)
        match.offer({Answer.SAME_STUDENT: self._as_same_student(match, likeliest, awards)})
        match.offer(_ANOTHER_STUDENT | _SKIP)
        # No flag says yes for staff: a wrong yes gives one student's record to another.
        if answer not in (None, Answer.OTHER_STUDENT, Answer.SKIP):
            return likeliest
        revoked = bool(awards) and awards[0].is_revoked
        waved_on = self._order.allow_similar and not revoked
        if answer is Answer.OTHER_STUDENT or waved_on or not doubt.pressing:
            return person or Person(None, row.name)
        if awards and awards[0].versions:
            held = f"{likeliest.name} holds diploma {awards[0].current.id} for this award"
            match.add_note(f"{held}, which is revoked." if revoked else f"{held}.")
        match.set_aside(Outcome.QUESTION, "Is this the same student?")
        return None

    def _as_same_student(self, match: Match, person: Person, awards: list[KnownAward]) -> str:
        if not awards:
            return f"This is {recognising.describe(person)}, with a further award."
        if awards[0].line:
            return f"It is one student, and this line is right, not line {awards[0].line}."
        return f"This is {recognising.describe(person)}. Mend what differs."

    # 2. Which award?

    def _compare(self, match: Match, person: Person) -> None:
        if self._answer(match) is Answer.SKIP and not person.awards:
            return
        awards = sorted(
            person.awards_like(match.row),
            key=lambda one: (not self._says(one, match), one.is_revoked, one.line is not None),
        )
        if not awards:
            self._unknown_award(match, person)
        elif awards[0].line is not None:
            self._listed_twice(match, awards[0])
        else:
            self._known_award(match, awards[0])

    def _says(self, award: KnownAward, match: Match) -> bool:
        rival = self._by_line[award.line] if award.line else None
        return any(map(match.repeats, award.versions)) or bool(rival and _same_text(rival, match))

    # 3. What follows?

    def _unknown_award(self, match: Match, person: Person) -> None:
        trace = self._erased.get(match.row.line)
        if trace and not self._is_reissued_or_anothers(match, trace):
            return
        title, day = award_key(match.row.qualification, match.row.awarded_on)
        similar = [
            award
            for award in person.awards
            if award.line is None and not match.erased_award_id
            if not (self._order.kind or (award.versions and award.current.part_of))
            if any(title == its_title or day == its_day for its_title, its_day in award.keys)
        ]
        for held in (award.current for award in similar if award.is_revoked):
            match.add_note(f"This student’s {held.qualification} of {held.awarded_on} is revoked.")
        near = [award for award in similar if self._can_correct(award)]
        if len(near) == 1:
            held = near[0].current
            match.add_note(f"This student also holds {held.qualification} of {held.awarded_on}.")
            match.offer({Answer.CORRECT: f"This row corrects that diploma, {held.id}."})
            if self._answer(match) is Answer.CORRECT:
                self._claim(match, near[0], Outcome.CORRECTED)
                return
        self._add_award(match, person, Outcome.REISSUED if match.erased_award_id else Outcome.NEW)

    def _is_reissued_or_anothers(self, match: Match, trace: Trace) -> bool:
        """Whether a row that resembles an erased award is to be issued all the same."""
        answer = self._answer(match)
        match.offer({Answer.REISSUE: "Issue it again. The erased student’s own copy is revoked."})
        if not trace.certain:
            match.offer(_ANOTHER_STUDENT)
            if answer is Answer.OTHER_STUDENT:
                return True
        match.erased_award_id = trace.award_id
        wanted = answer is Answer.REISSUE or (
            answer is None and self._order.reissue and trace.certain
        )
        if wanted and trace.award_id not in self._reissued:
            self._reissued.add(trace.award_id)
            match.add_note("This award was erased. Any earlier file of it will be revoked.")
            return True
        maybe = "" if trace.certain else ", or that of a student with this name or address,"
        match.set_aside(Outcome.HELD_BACK, f"This award{maybe} was erased.")
        return False

    def _listed_twice(self, match: Match, award: KnownAward) -> None:
        rival, answer = self._by_line[award.line or 0], self._answer(match)
        line, same = rival.row.line, _same_text(rival, match)
        if same and match.row.email in ("", rival.row.email):
            match.set_aside(
                Outcome.SKIPPED, f"Line {match.row.line} repeats line {line}, and counts once."
            )
            return
        if (
            not same
            and any(map(match.repeats, award.versions))
            and not match.repeats(award.current)
        ):
            self._outdated(match, award)
            return
        how = f"with the address “{rival.row.email}”" if same else differences(rival.row, match.row)
        match.add_note(f"Line {line} has the same student and award, {how}.")
        if Answer.SAME_STUDENT not in (match.choices or {}):
            match.offer({Answer.CORRECT: f"This line is right, not line {line}."} | _SECOND | _SKIP)
        if answer in (Answer.CORRECT, Answer.SAME_STUDENT):
            rival.set_aside(Outcome.SKIPPED, f"Line {match.row.line} takes its place.")
            award.line, match.erased_award_id = None, rival.erased_award_id
            if award.versions:
                self._known_award(match, award)
            else:
                self._claim(
                    match, award, Outcome.REISSUED if match.erased_award_id else Outcome.NEW
                )
        elif answer is Answer.SECOND_AWARD or (answer is None and self._order.allow_similar):
            self._add_award(match, award.holder, Outcome.NEW)
        else:
            match.set_aside(Outcome.QUESTION, "Which is right?")

    def _known_award(self, match: Match, award: KnownAward) -> None:
        current, answer = award.current, self._answer(match)
        corrected = {one.replaces for one in award.versions}
        outdated = any(match.repeats(one) for one in award.versions if one.id in corrected)
        if answer is Answer.SKIP:
            match.award = award
            match.offer(self._corrections(award) if not match.repeats(current) else {})
        elif outdated and not match.repeats(current):
            self._outdated(match, award)
        elif award.is_revoked:
            self._revoked(match, award)
        elif match.repeats(current):
            self._claim(match, award, Outcome.UNCHANGED)
        else:
            self._other_text(match, award)

    def _outdated(self, match: Match, award: KnownAward) -> None:
        match.award = award
        match.add_note(f"This text has been corrected since, by diploma {award.current.id}.")
        if self._can_correct(award) and award.line is None:
            match.offer({Answer.CORRECT: "Correct it back to this text."})
            if self._answer(match) is Answer.CORRECT:
                self._claim(match, award, Outcome.CORRECTED)
                return
        if award.is_revoked:
            advice = "The award is revoked. To issue it again, give the corrected text."
            match.set_aside(Outcome.HELD_BACK, advice)
        elif award.holder.addresses or award.line is not None:
            match.set_aside(Outcome.UNCHANGED)
        else:
            match.outcome = Outcome.UNCHANGED  # Its address is the only one that there is.

    def _revoked(self, match: Match, award: KnownAward) -> None:
        answer, current = self._answer(match), award.current
        how = "" if match.repeats(current) else f", {differences(current, match.row)},"
        match.add_note(f"Diploma {current.id}{how} is revoked.")
        twin = next(
            (one for one in award.holder.awards_like(match.row) if not one.is_revoked), None
        )
        if twin:
            match.add_note("The student holds another with this qualification and date.")
        then = "The student then holds two valid diplomas." if twin else "The award then stands."
        match.offer({Answer.REISSUE: f"Issue it again. {then}"})
        if answer is Answer.REISSUE or (self._order.reissue and not twin):
            self._claim(match, award, Outcome.REISSUED)
        else:
            self._claim(match, award, Outcome.HELD_BACK)
            match.takes_address = False

    def _other_text(self, match: Match, award: KnownAward) -> None:
        current, answer = award.current, self._answer(match)
        how = differences(current, match.row)
        match.add_note(
            f"{award.holder.name} already holds diploma {current.id} for this award, {how}."
        )
        if current.state is State.PENDING:
            match.add_note("It is not confirmed yet, so it cannot be corrected yet.")
        elif not self._can_correct(award):
            match.add_note("It was made elsewhere, so its correction needs a new PDF.")
        if Answer.SAME_STUDENT not in (match.choices or {}) or not self._can_correct(award):
            match.offer(self._corrections(award))
        wanted = answer in (Answer.CORRECT, Answer.SAME_STUDENT) or (
            not answer and self._order.correct
        )
        if wanted and self._can_correct(award):
            self._claim(match, award, Outcome.CORRECTED)
        elif answer is Answer.SECOND_AWARD or (answer is None and self._order.allow_similar):
            self._add_award(match, award.holder, Outcome.NEW)
        else:
            self._claim(match, award, Outcome.QUESTION)
            match.takes_address = False

    def _corrections(self, award: KnownAward) -> dict[Answer, str]:
        correct = {Answer.CORRECT: "Correct that diploma. The old file is then revoked."}
        return (correct if self._can_correct(award) else {}) | _SECOND | _SKIP

    def _can_correct(self, award: KnownAward) -> bool:
        current = award.current if award.versions else None
        standing = current is not None and current.state is State.ISSUED
        return standing and not (current and current.attested and self._order.pdfs is None)

    def _add_award(self, match: Match, person: Person, outcome: Outcome) -> None:
        if self._answer(match) is not Answer.SKIP:
            person.awards.append(award := KnownAward(None, person))
            self._claim(match, award, outcome)

    def _claim(self, match: Match, award: KnownAward, outcome: Outcome) -> None:
        row, person = match.row, award.holder
        match.award, match.outcome, award.line = award, outcome, row.line
        person.listed_as = person.listed_as or row
        if number_key(row.number) and (outcome.makes_diploma or not person.number):
            person.number = row.number
        if person.id is None and row.email:
            person.addresses.setdefault(row.email, Status.OPEN)
        self._known.learn(person, row.name, row.number, [row.email])
        self._known.learn_award(award, row)
        self._matched_in_cohort.update({one.cohort_id for one in award.versions})

    def _answer(self, match: Match) -> Answer | None:
        return self._order.answers.get(match.row.line)


def _same_text(one: Match, other: Match) -> bool:
    texts = [
        (m.row.name, m.row.qualification, m.row.awarded_on, m.row.fields, m.source_hash)
        for m in (one, other)
    ]
    return texts[0] == texts[1]
