"""What a row of an order will look like, before anything is issued."""

from issuer_app.designs import links
from issuer_app.designs import services as designs
from issuer_app.installation.site import Site
from issuer_app.issuing import planning
from issuer_app.issuing.orders import Order
from issuer_app.schools.models import School


def of_line(site: Site, school: School, order: Order, line: int | None) -> bytes:
    """A PDF of this line or, by default, of the first that makes a diploma."""
    plan = planning.plan(site, school, order, hashes={})
    first = next(iter(plan.new_diplomas), plan.matches[0])
    match = next((one for one in plan.matches if one.row.line == line), first)
    design = designs.bundle(site.db, plan.design_of(match))
    page = None if order.no_code else links.check_page(site.settings, school)
    if order.pdfs is None:
        return designs.specimen(design, school.name, match.row, page)
    pdf = order.pdfs.read(match.row)
    return (
        pdf if page is None else designs.own_specimen(design, pdf, order.code_at, match.row, page)
    )


def label_size() -> tuple[float, float]:
    """The room that a code and its address take on an own PDF, in millimetres."""
    from diploma_format.render.geometry import MILLIMETRE
    from diploma_format.render.layout.code import LABEL

    return LABEL[0] / MILLIMETRE, LABEL[1] / MILLIMETRE
