"""Keeping a school's designs, and previewing them."""

from collections.abc import Collection, Iterable
from datetime import date
from operator import attrgetter

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.core.errors import Refusal
from issuer_app.designs import pdf_maker
from issuer_app.designs.bundles import BadDesign, Bundle
from issuer_app.designs.contents import Award, Contents, MakerSetup
from issuer_app.designs.models import StoredDesign
from issuer_app.designs.pdf_maker import PdfMaker, Spot, sample_link
from issuer_app.designs.pictures import page_picture
from issuer_app.installation.site import Site
from issuer_app.rosters.rows import Row
from issuer_app.schools.models import School

STANDARD = "Standard"

_MAX_NAME_CHARACTERS = 60
_SAMPLE_PAGE = "https://diplomas.example.edu/check"


def current(db: Session, school: School) -> dict[str, str | None]:
    """The id of each design in use, by name. "" is the standard one, and None the built-in."""
    query = select(StoredDesign.name, StoredDesign.id).filter_by(
        school_id=school.id, draft=False, retired=False
    )
    newest = {one.name: one.id for one in db.execute(query.order_by(StoredDesign.created_at))}
    return {"": None, **dict(sorted(newest.items()))}


def current_id(
    db: Session, school: School, name: str = "", *, or_draft: bool = False
) -> str | None:
    """The id of the school's design of this name, or None for the built-in one."""
    return (or_draft and draft_id(db, school, name)) or current(db, school).get(name)


def name_of(db: Session, design_id: str | None) -> str:
    """The design's name, as staff see it."""
    return (design_id and db.get_one(StoredDesign, design_id).name) or STANDARD


def draft_id(db: Session, school: School, name: str) -> str | None:
    return db.scalar(select(StoredDesign.id).filter_by(school_id=school.id, name=name, draft=True))


def names(db: Session, school: School) -> list[str]:
    """The names of the school's designs, also of those that are only drafts so far."""
    stored = select(StoredDesign.name).filter_by(school_id=school.id, retired=False).distinct()
    return sorted({"", *db.scalars(stored)})


def spelled(known: Iterable[str], typed: str) -> str | None:
    """The one of these names that was meant, whatever its case and spaces."""
    wanted = " ".join(typed.casefold().split())
    return next(
        (one for one in known if wanted in (one.casefold(), (one or STANDARD).casefold())), None
    )


def chosen(known: Collection[str], typed: str) -> str:
    """Find a design's name as `spelled` does, but refuse one that is not known."""
    if (name := spelled(known, typed)) is None:
        raise Refusal(unknown(known, typed))
    return name


def name_for(db: Session, school: School, typed: str) -> str:
    """The name under which to save: an existing design's, or a new one."""
    name = " ".join(typed.split())
    if not name.isprintable() or len(name) > _MAX_NAME_CHARACTERS:
        raise BadDesign(f"A design's name has at most {_MAX_NAME_CHARACTERS} plain characters.")
    existing = spelled(names(db, school), name)
    return name if existing is None else existing


def unknown(known: Iterable[str], typed: str) -> str:
    """What to say when `spelled` finds nothing."""
    listed = ", ".join(one or STANDARD for one in known)
    return f"There is no design “{typed}”. The school has {listed}."


def retire(db: Session, school: School, name: str) -> None:
    """Stop offering a design. Its diplomas keep it for their corrections."""
    if not name:
        raise Refusal("The standard design can be changed, but not removed.")
    discard_draft(db, school, name)
    db.execute(update(StoredDesign).filter_by(school_id=school.id, name=name).values(retired=True))


def printed_columns(db: Session, school: School) -> list[str]:
    """The keys of the roster's columns that one of the school's designs names."""
    from diploma_format.render.settings import parse

    found = []
    for design_id in current(db, school).values():
        settings = parse(bundle(db, design_id).settings)
        found += [
            *settings.named_columns,
            *settings.honours,
            *(one.column for one in settings.fields or ()),
        ]
    return sorted(set(found))


def bundle(db: Session, design_id: str | None) -> Bundle:
    return Bundle.unpack(db.get_one(StoredDesign, design_id).bundle) if design_id else Bundle()


def maker_setup(site: Site, school: School, design_id: str | None) -> MakerSetup:
    packed = site.db.get_one(StoredDesign, design_id).bundle if design_id else Bundle().pack()
    development = site.settings.development
    return MakerSetup(packed, school.name, school.address, site.chain.identity, development)


def contents(site: Site, school: School, design_id: str | None) -> Contents:
    return Contents.kept(maker_setup(site, school, design_id))


def save(
    db: Session, school: School, design: Bundle, name: str = "", *, draft: bool = False
) -> None:
    """Use `design` under this name for the school's future diplomas, or keep it as its draft."""
    pdf = specimen(design, school.name)  # Refuses a design that leaves no room for the text.
    if design.assets:
        page_picture(pdf)  # Refuses a background that no graduate's phone could show.
    discard_draft(db, school, name)
    db.add(StoredDesign(school_id=school.id, name=name, bundle=design.pack(), draft=draft))


def discard_draft(db: Session, school: School, name: str = "") -> None:
    db.execute(delete(StoredDesign).filter_by(school_id=school.id, name=name, draft=True))


def specimen(
    design: Bundle, school_name: str, award: Award | None = None, page: str | None = _SAMPLE_PAGE
) -> bytes:
    """A marked page with no record, and a code that leads to `page`. It needs no registry."""
    from diploma_format.render import RenderError

    setup = _trial_setup(design, school_name)
    try:
        return pdf_maker.call(setup, PdfMaker.specimen, award or _sample(design), page)
    except RenderError as error:
        raise BadDesign(str(error)) from None


def nonconformity(design: Bundle) -> str:
    """Why the design's diplomas are not PDF/A and PDF/UA, or "" if they are."""
    if "background" not in design.settings:
        return ""
    return str(pdf_maker.call(_trial_setup(design, ""), attrgetter("nonconformity")))


def own_specimen(
    design: Bundle, pdf: bytes, spot: Spot, award: Award | None = None, page: str = _SAMPLE_PAGE
) -> bytes:
    """A finished PDF with a code that was never issued, to show where the real one will be."""
    from diploma_format.render import RenderError

    setup = _trial_setup(design, "Specimen")
    record = Contents.kept(setup).record(new_id(), award or _sample(design), attested=True)
    try:
        return pdf_maker.call_apart(
            setup, PdfMaker.attest, record, sample_link(record, page), pdf, spot
        )
    except RenderError as error:
        raise Refusal(str(error)) from None


def _trial_setup(design: Bundle, school_name: str) -> MakerSetup:
    design.check_settings()  # Names any mistake, before packing could stumble over it.
    return MakerSetup(design.pack(), school_name)


def _sample(design: Bundle) -> Row:
    from diploma_format.render.settings import parse

    settings = parse(design.settings)
    columns = [*(one.column for one in settings.fields or ()), *settings.named_columns]
    fields = dict.fromkeys(columns, "Sample")
    return Row(1, "Alex Sample", "", "Master of Science in Examples", date(2030, 6, 28), fields)
