"""A cohort as one PDF, for a printer."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from sqlalchemy import select

from diploma_format.record import new_id
from issuer_app.awards import files, handing_out, queries
from issuer_app.awards.models import Cohort, Diploma
from issuer_app.core import sandbox
from issuer_app.core.errors import Refusal
from issuer_app.designs import services as designs
from issuer_app.installation.site import Site
from issuer_app.rosters.rows import number_in
from issuer_app.students.identity import folded

MAX_DIPLOMAS = 3000
ORDERS = {
    "roster": "As in the roster",
    "family-name": "By the last word of the name",
    "name": "By name, as it is printed",
    "qualification": "By qualification, then the last word of the name",
    "number": "By student number",
}
_SECONDS_TO_WRITE = 120
_SUFFIXES = ("jr", "sr", "ii", "iii", "iv")


def print_run(
    site: Site,
    cohort: Cohort,
    by: str,
    order: str = "roster",
    *,
    artwork: bool = True,
    part: int = 1,
) -> bytes:
    """The cohort's valid diplomas, with corrections in the place of what they replace.

    A larger cohort is printed in parts of `MAX_DIPLOMAS`, counted from 1.
    """
    from diploma_format.render.pdf.joining import PrintRun

    db = site.db
    if cohort.confirmed_at is None:
        raise files.NotReleased("This cohort is still waiting for confirmation.")
    chosen = in_order(site, cohort, order)[(part - 1) * MAX_DIPLOMAS : part * MAX_DIPLOMAS]
    if not chosen:
        raise Refusal("There is no valid diploma to print.")
    has_logo = cache(lambda design_id: "logo" in designs.bundle(db, design_id).settings)
    pdfs = (one.unpacked() for one in handing_out.many(site, cohort.school_id, chosen, by))
    with sandbox.fresh_child() as child:
        child.keep(new_id(), PrintRun)
        for diploma, pdf in zip(chosen, pdfs, strict=True):
            if db.get_one(Cohort, diploma.cohort_id).attested:
                child.call(PrintRun.add_finished, pdf)
            else:
                logo = artwork or not has_logo(diploma.design_id)
                child.call(partial(PrintRun.add_rendered, artwork=artwork, logo=logo), pdf)
        return child.call(PrintRun.to_bytes, seconds=_SECONDS_TO_WRITE)


def in_order(site: Site, cohort: Cohort, order: str) -> list[Diploma]:
    db = site.db
    members = select(Diploma.award_id, Diploma.line).filter_by(cohort_id=cohort.id)
    lines = {one.award_id: one.line for one in db.execute(members)}
    standing = queries.standing_in(cohort).where(~Diploma.erased)
    restricted = handing_out.restricted(db, cohort.school_id)
    found = [one for one in db.scalars(standing) if one.student_id not in restricted]
    return sorted(found, key=lambda one: (_KEYS[order](one), lines[one.award_id]))


def _family_name(diploma: Diploma) -> list[str]:
    words = folded(diploma.name).replace(",", " ").split()
    kept = [word for word in words if word.rstrip(".") not in _SUFFIXES] or words
    return [*kept[-1:], *kept]


_KEYS: dict[str, Callable[[Diploma], Any]] = {
    "roster": lambda one: 0,
    "family-name": _family_name,
    "name": lambda one: folded(one.name),
    "qualification": lambda one: (folded(one.qualification), _family_name(one)),
    "number": lambda one: number_in(one.fields).rjust(40, "0"),
}
