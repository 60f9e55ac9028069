"""Deciding which student a row is about, or saying why that is unclear."""

from collections.abc import Mapping
from difflib import SequenceMatcher
from typing import NamedTuple

from issuer_app.issuing.known import Known, KnownAward, Person
from issuer_app.rosters.rows import Row
from issuer_app.students.identity import likeness, name_key, number_key, same_number
from issuer_app.students.models import Status

_LARGEST_FAMILY = 20  # An address with more holders is an office's, and says nothing by itself.


class Doubt(NamedTuple):
    """A row that may or may not be about one of these people."""

    people: list[Person]
    cause: str
    pressing: bool = True
    """If not, the row is taken as another student's unless staff say otherwise."""


def recognise(known: Known, row: Row) -> Person | None:
    """The student whom the row certainly means: by number, or by address and name together."""
    name, number = name_key(row.name), number_key(row.number)
    with_number = known.by_number.get(number, [])
    if found := [one for one in with_number if name in one.names]:
        return _the_one(found, row) or _the_one(_at_address(found, row), row)
    # A name may change, but two rows of one roster do not give one student two names.
    renamed = [one for one in _at_address(with_number, row) if one.listed_as is None]
    if found := [one for one in renamed if same_number(one.number, row.number)]:
        return _the_one(found, row)
    namesakes = _at_address(known.by_name.get(name, []), row)
    return _the_one([one for one in namesakes if _may_be(one, row)], row)


def lookalike(
    known: Known, row: Row, source_hash: bytes | None, matched: Mapping[str, int]
) -> Person | None:
    """The holder of the one award that says exactly what the row says, if the row must be theirs.

    It must be if either has no address, or if the roster is plainly their cohort's, uploaded
    again. `matched` counts, by cohort, the awards that other rows have been matched to.
    """
    free = [award for award in _alike(known, row) if award.line is None]
    if len(free) != 1 or _number_doubt(known, row) or _address_doubt(known, row):
        return None
    holder = free[0].holder
    same = [one for one in free[0].versions if one.says(row, source_hash, holder.addresses)]
    others = ((matched.get(one.cohort_id, 0), one.cohort_size) for one in free[0].versions)
    again = any(count and 2 * (count + 1) > size for count, size in others)
    return holder if same and (again or not row.email or not holder.addresses) else None


def doubt(known: Known, row: Row, recognised: Person | None = None) -> Doubt | None:
    """Whom the row might mean, the likeliest first, and why.

    A `recognised` student is in doubt only if another record already holds the row's award.
    """
    if recognised:
        return None if recognised.awards_like(row) else _namesake_doubt(known, row)
    checks = _number_doubt, _namesake_doubt, _address_doubt, _renumbered_doubt
    return next(filter(None, (check(known, row) for check in checks)), None)


def describe(person: Person) -> str:
    if person.listed_as:
        return f"{person.listed_as.name} on line {person.listed_as.line}"
    known_by = person.number or person.email
    return f"{person.name} ({known_by})" if known_by else person.name


def _number_doubt(known: Known, row: Row) -> Doubt | None:
    with_number = known.by_number.get(number_key(row.number), [])
    if people := [one for one in with_number if same_number(one.number, row.number)]:
        people = _closest_first(people, row)
        return Doubt(people, f"Student number {row.number} belongs to {_list(people)}.")
    return None


def _address_doubt(known: Known, row: Row) -> Doubt | None:
    holders = known.by_address.get(row.email, [])
    if len(holders) > _LARGEST_FAMILY:
        return None
    people = [
        one
        for one in holders
        if _may_be(one, row)
        and (
            one.addresses.get(row.email, Status.OPEN) is Status.OPEN
            or any(not award.line for award in one.awards_like(row))
        )
    ]
    if people := _closest_first(people, row):
        former = [one.addresses.get(row.email) is Status.FORMER for one in people]
        tense = "was" if all(former) else "is or was" if any(former) else "is"
        return Doubt(people, f"{row.email} {tense} the address of {_list(people)}.")
    return None


def _namesake_doubt(known: Known, row: Row) -> Doubt | None:
    alike = _alike(known, row)
    free = [award.holder for award in alike if award.line is None]
    # Two rows of one roster, each with an address of its own, are two people.
    taken = [one.holder for one in alike if not (row.email and one.holder.addresses)]
    if people := list(dict.fromkeys(free or taken)):
        cause = f"{_list(people)} has the same name, qualification and date."
        return Doubt(_closest_first(people, row), cause)
    return None


def _renumbered_doubt(known: Known, row: Row) -> Doubt | None:
    if people := _at_address(known.by_name.get(name_key(row.name), []), row):
        cause = f"{_list(people)} has the same name and address, but another student number."
        pressing = any(one.awards_like(row) for one in people)
        return Doubt(_closest_first(people, row), cause, pressing)
    return None


def _alike(known: Known, row: Row) -> list[KnownAward]:
    alike = known.by_likeness.get(likeness(row.name, row.qualification, row.awarded_on), [])
    return [award for award in alike if _may_be(award.holder, row)]


def _at_address(people: list[Person], row: Row) -> list[Person]:
    return [one for one in people if row.email in one.seen_at]


def _may_be(person: Person, row: Row) -> bool:
    """Whether the row could be this person's: not if each has a number, as those did not match."""
    return not (person.number and number_key(row.number))


def _closest_first(people: list[Person], row: Row) -> list[Person]:
    def closeness(person: Person) -> tuple[float, bool, bool]:
        name = name_key(row.name)
        spelling = max(
            (SequenceMatcher(None, name, one).ratio() for one in person.names), default=0
        )
        return spelling, row.email in person.addresses, bool(person.awards_like(row))

    return sorted(people, key=closeness, reverse=True)


def _the_one(people: list[Person], row: Row) -> Person | None:
    likeliest = [one for one in people if one.awards_like(row)] or people
    return likeliest[0] if len(likeliest) == 1 else None


def _list(people: list[Person]) -> str:
    more = f" and {len(people) - 3} more" if len(people) > 3 else ""
    return " and ".join(map(describe, people[:3])) + more
