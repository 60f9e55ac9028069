"""What a row of an order will look like, before anything is issued."""

from dataclasses import replace

from issuer_app.core.errors import NotFound
from issuer_app.designs import links
from issuer_app.designs import services as designs
from issuer_app.installation.site import Site
from issuer_app.issuing import planning
from issuer_app.issuing.matches import Match
from issuer_app.issuing.orders import Order
from issuer_app.issuing.pdf_checks import Checked
from issuer_app.schools.models import School

_FIRST_ROWS = 20


def of_line(site: Site, school: School, order: Order, line: int | None) -> bytes:
    """A PDF of this line or, by default, of one of the first."""
    rows = [one for one in order.rows if one.line == line] or order.rows[:_FIRST_ROWS]
    if not rows:
        raise NotFound("No row can be shown yet.")
    # Only these rows are matched, so that a preview is as quick in a large roster as in a small.
    plan = planning.plan(site, school, replace(order, rows=rows, kind=None), Checked({}, {}, {}))
    match = next(iter(plan.new_diplomas), plan.matches[0])
    design = designs.bundle(site.db, _design_id(site, school, order, match))
    page = None if order.no_code else links.check_page(site.settings, school)
    if order.pdfs is None:
        return designs.specimen(design, school.name, match.row, page)
    pdf = order.pdfs.read(match.row)
    return (
        pdf if page is None else designs.own_specimen(design, pdf, order.code_at, match.row, page)
    )


def _design_id(site: Site, school: School, order: Order, match: Match) -> str | None:
    if match.outcome.makes_diploma:
        return match.design_id
    in_use = designs.current(site.db, school)
    return in_use[designs.spelled(in_use, match.row.design or order.design) or ""]


def label_size() -> tuple[float, float]:
    """The room that a code and its address take on an own PDF, in millimetres."""
    from diploma_format.render.geometry import MILLIMETRE
    from diploma_format.render.layout.code import LABEL

    return LABEL[0] / MILLIMETRE, LABEL[1] / MILLIMETRE
