"""Keeping a school's designs, and previewing them."""

from datetime import date

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.core.errors import Refusal
from issuer_app.designs.bundles import BadDesign, Bundle
from issuer_app.designs.models import StoredDesign
from issuer_app.designs.pdf_maker import Award, MakerSetup, PdfMaker, Spot, sample_link
from issuer_app.installation.site import Site
from issuer_app.rosters.rows import Row
from issuer_app.schools.models import School

_SAMPLE_PAGE = "https://diplomas.example.edu/check"


def current_id(db: Session, school: School, *, or_draft: bool = False) -> str | None:
    """The id of the school's design, or None for the default."""
    query = select(StoredDesign.id).filter_by(school_id=school.id)
    if not or_draft:
        query = query.filter_by(draft=False)
    return db.scalar(query.order_by(StoredDesign.created_at.desc()).limit(1))


def bundle(db: Session, design_id: str | None) -> Bundle:
    return Bundle.unpack(db.get_one(StoredDesign, design_id).bundle) if design_id else Bundle()


def maker_setup(site: Site, school: School, design_id: str | None) -> MakerSetup:
    packed = site.db.get_one(StoredDesign, design_id).bundle if design_id else Bundle().pack()
    development = site.settings.development
    return MakerSetup(packed, school.name, school.address, site.chain.identity, development)


def pdf_maker(site: Site, school: School, design_id: str | None) -> PdfMaker:
    return PdfMaker.kept(maker_setup(site, school, design_id))


def save(db: Session, school: School, design: Bundle, *, draft: bool = False) -> None:
    """Use `design` for the school's future diplomas, or keep it as the draft."""
    specimen(design, school.name)  # Refuses a design that leaves no room for the text.
    discard_draft(db, school)
    db.add(StoredDesign(school_id=school.id, bundle=design.pack(), draft=draft))


def discard_draft(db: Session, school: School) -> None:
    db.execute(delete(StoredDesign).filter_by(school_id=school.id, draft=True))


def specimen(
    design: Bundle, school_name: str, award: Award | None = None, page: str | None = _SAMPLE_PAGE
) -> bytes:
    """A marked page with no record, and a code that leads to `page`. It needs no registry."""
    from diploma_format.render import RenderError

    design.load()  # Names any mistake, before packing could stumble over it.
    try:
        return PdfMaker(MakerSetup(design.pack(), school_name)).specimen(
            award or _sample(design), page
        )
    except RenderError as error:
        raise BadDesign(str(error)) from None


def own_specimen(
    design: Bundle, pdf: bytes, spot: Spot, award: Award | None = None, page: str = _SAMPLE_PAGE
) -> bytes:
    """A finished PDF with a code that was never issued, to show where the real one will be."""
    from diploma_format.render import RenderError

    maker = PdfMaker.kept(MakerSetup(design.pack(), "Specimen"))
    record = maker.record(new_id(), award or _sample(design), attested=True)
    try:
        return maker.attest(record, sample_link(record, page), pdf, spot)
    except RenderError as error:
        raise Refusal(str(error)) from None


def _sample(design: Bundle) -> Row:
    columns = [field["column"] for field in design.settings.get("fields", [])]
    fields = dict.fromkeys(columns, "Sample")
    return Row(1, "Alex Sample", "", "Master of Science in Examples", date(2030, 6, 28), fields)
