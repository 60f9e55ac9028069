"""Admitting schools to the registry, and hosting them here."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from issuer_app.chain import keys
from issuer_app.chain.connection import Chain
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.installation.site import Site
from issuer_app.schools import signers
from issuer_app.schools.models import School
from registry_contract.errors import ChainError

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

    from registry_contract.client import Call, Issuer

_ALL = select(School).order_by(School.slug)
_BY_SLUG = select(School).filter_by(slug=bindparam("slug"))


class UnknownSchool(NotFound):
    pass


@dataclass(frozen=True)
class Profile:
    """What goes on chain about a school, for good."""

    name: str
    website: str = ""
    contact: str = ""


def all_schools(db: Session) -> list[School]:
    return list(db.scalars(_ALL))


def find_school(db: Session, slug: str) -> School | None:
    return db.scalar(_BY_SLUG, {"slug": slug})


def get_school(db: Session, slug: str) -> School:
    school = find_school(db, slug)
    if school is None:
        known = ", ".join(one.slug for one in all_schools(db)) or "none yet"
        raise UnknownSchool(f"There is no school {slug!r} here. Schools: {known}.")
    return school


def public_text(text: str) -> str:
    """A name, website or contact, made fit for the registry."""
    from registry_contract.client import MAX_TEXT_BYTES

    text = unicodedata.normalize("NFC", " ".join(text.split()))
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise Refusal(f"{text!r} holds a control character.")
    if len(text.encode()) > MAX_TEXT_BYTES:
        raise Refusal(f"{text!r} is longer than the registry's limit of {MAX_TEXT_BYTES} bytes.")
    return text


def printable_name(name: str) -> str:
    """A school's name, provided that a diploma can show it."""
    from diploma_format.render import Renderer, RenderError

    name = public_text(name)
    if not name:
        raise Refusal("A school needs a name.")
    try:
        Renderer().check(name)
    except RenderError as error:
        raise Refusal(f"The school's name cannot be printed. {error}") from None
    return name


def checked_profile(name: str, website: str = "", contact: str = "") -> Profile:
    return Profile(printable_name(name), public_text(website), public_text(contact))


def check_slug(db: Session, slug: str, address: str | None = None) -> School | None:
    """Refuse a slug that is malformed or another issuer's. Returns this issuer's school, if any."""
    if not re.fullmatch("[a-z0-9][a-z0-9-]{0,39}", slug):
        raise Refusal("A school's slug is up to 40 lower-case letters, digits and hyphens.")
    school = find_school(db, slug)
    if school and school.address != address:
        raise Refusal(f"The slug {slug!r} belongs to {school.name} ({school.address}).")
    twin = db.scalar(select(School).where(School.address == address, School.slug != slug))
    if twin:
        raise Refusal(f"{address} is already here, as school {twin.slug!r}.")
    return school


def admission(
    site: Site, slug: str, profile: Profile, owner: str, signer: str | None = None
) -> "Call":
    """Store the school, and return the registrar's call that admits it. Safe to repeat.

    A school that brings its own `signer` issues from its own installation, not from this one.
    """
    school = check_slug(site.db, slug, owner) or School(slug=slug, address=owner)
    if issuer := site.chain.registry.issuer(owner):
        raise Refusal(f"{owner} is already admitted, as {issuer.name}.")
    with site.transaction():
        school.name = profile.name
        site.db.add(school)
        site.db.flush()
        held = iter(signers.addresses(site.db, school))
        signer = signer or next(held, None) or signers.make(site.db, site.vault, school)
    return site.chain.registry.admit(owner, signer, profile.name, profile.website, profile.contact)


def adopt(site: Site, slug: str, address: str, signer: "LocalAccount") -> School:
    """Host a school that is already in the registry."""
    school = check_slug(site.db, slug, address) or School(slug=slug, address=address)
    issuer = _issuer(site.chain, address)
    if signer.address == issuer.owner:
        raise Refusal("This is the owner key, which must stay offline. Give the signer key.")
    if signer.address != issuer.signer:
        raise Refusal(f"This key is {signer.address}, but the school's signer is {issuer.signer}.")
    school.name = issuer.name
    site.db.add(school)
    site.db.flush()
    signers.keep(site.db, site.vault, school, signer)
    return school


def renaming(chain: Chain, issuer: "Issuer", name: str | None, website: str | None) -> "Call":
    """The registrar's call that changes whichever of the two is given."""
    return chain.registry.rename(
        issuer.address,
        issuer.name if name is None else printable_name(name),
        issuer.website if website is None else public_text(website),
    )


def find_issuer(db: Session, chain: Chain, slug_or_address: str) -> "Issuer":
    """Any school in the registry, hosted here or not."""
    if re.fullmatch("0x[0-9a-fA-F]{40}", slug_or_address):
        return _issuer(chain, keys.checked_address(slug_or_address))
    return _issuer(chain, get_school(db, slug_or_address).address)


def refresh(site: Site, school: School) -> "Issuer":
    """The school as the registry has it now."""
    issuer = _issuer(site.chain, school.address)
    with site.transaction():
        school.name, school.signer = issuer.name, issuer.signer
    return issuer


def refresh_all(db: Session, chain: Chain) -> None:
    names = {issuer.address: issuer.name for issuer in chain.registry.issuers()}
    for school in all_schools(db):
        school.name = names.get(school.address, school.name)


def working_signer(site: Site, school: School, *, to_issue: bool = False) -> "LocalAccount":
    """The school's signer key, provided that the registry would accept it."""
    issuer = refresh(site, school)
    key = signers.current(site.db, site.vault, school, issuer)
    if to_issue and issuer.suspended:
        raise Refusal(f"{school.name} is suspended from issuing. It can still revoke.")
    return key


def signs_here(db: Session, chain: Chain, school: School) -> bool:
    """Whether this installation holds the school's signer, as until the school leaves."""
    issuer = chain.registry.issuer(school.address)
    return issuer is not None and issuer.signer in signers.addresses(db, school)


def check_signer(site: Site, school: School, *, to_issue: bool = False) -> None:
    """Refuse work that the registry would refuse. With the node down, take it, and let it wait."""
    with suppress(ChainError):
        working_signer(site, school, to_issue=to_issue)


def _issuer(chain: Chain, address: str) -> "Issuer":
    issuer = chain.registry.issuer(address)
    if issuer is None:
        raise Refusal(f"The registrar has not admitted {address}.")
    return issuer
