"""Narrowing a list of diplomas."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import Select

from issuer_app.awards.models import Diploma, State


class Filter(NamedTuple):
    """What is None does not narrow the list."""

    cohort: str | None = None
    qualification: str | None = None
    year: int | None = None
    """Of the award."""
    state: State | None = None

    def applied(self, query: Select[Diploma]) -> Select[Diploma]:
        if self.year:
            query = query.where(
                Diploma.awarded_on.between(date(self.year, 1, 1), date(self.year, 12, 31))
            )
        wanted = {
            "cohort_id": self.cohort,
            "qualification": self.qualification,
            "state": self.state,
        }
        return query.where(
            *(getattr(Diploma, name) == value for name, value in wanted.items() if value)
        )

    def admits(self, diploma: Diploma) -> bool:
        own = diploma.cohort_id, diploma.qualification, diploma.awarded_on.year, diploma.state
        return all(wanted in (None, has) for wanted, has in zip(self, own, strict=True))


EVERYTHING = Filter()
