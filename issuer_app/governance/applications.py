"""Schools that ask to be admitted."""

import re
import unicodedata
from itertools import count
from typing import TYPE_CHECKING

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.accounts import services as accounts
from issuer_app.accounts.models import Account, Role
from issuer_app.chain import keys, transactions
from issuer_app.core import addresses
from issuer_app.core.errors import Refusal
from issuer_app.installation.registry_setup import kept_registrar
from issuer_app.installation.site import Site
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.schools import services, treasury
from issuer_app.schools.models import Application, School

if TYPE_CHECKING:
    from registry_contract.client import Call

WAIT_SECONDS = 45


def apply(db: Session, profile: services.Profile, email: str, owner: str) -> None:
    application = Application(
        **vars(profile), email=addresses.checked_address(email), owner=keys.checked_address(owner)
    )
    db.add(application)
    db.flush()
    mail.post(db, Kind.APPLIED, application.email)
    for operator in db.scalars(select(Account.email).filter_by(role=Role.OPERATOR)).all():
        mail.post(db, Kind.APPLICATION, operator, about=application.id)


def admit(site: Site, application: Application) -> School:
    """Admit the school and invite its applicant. Safe to repeat after a slow confirmation."""
    school = site.db.scalar(select(School).filter_by(address=application.owner))
    slug = school.slug if school else _free_slug(site.db, application.name)
    # Otherwise anyone could apply with a hosted school's address, and be invited into it.
    if school and not application.under_way:
        raise Refusal(f"That owner address belongs to {school.name} already.")
    if not (school and site.chain.registry.issuer(application.owner)):
        kept_registrar(site)  # Refuses if there is none.
        application.under_way = True
        profile = services.Profile(application.name, application.website, application.contact)
        call = services.admission(site, slug, profile, application.owner)
        as_registrar(site, call)
    school = services.get_school(site.db, slug)
    applicant = application.email
    site.db.delete(application)
    accounts.invite(site.db, school, applicant, Role.APPROVER, "the operator")
    return school


def as_registrar(site: Site, call: "Call") -> None:
    """Send a call with the registrar's key that this installation keeps."""
    key, sponsor = kept_registrar(site), treasury.sponsor(site, None)
    transactions.transact(site.database, site.chain, key, call, WAIT_SECONDS, sponsor=sponsor)


def decline(db: Session, application: Application) -> None:
    if application.under_way:
        raise Refusal("Its admission has been sent. Finish admitting it, and then suspend it.")
    mail.post(db, Kind.DECLINED, application.email)
    db.delete(application)


def _free_slug(db: Session, name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.lower()).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall("[a-z0-9]+", plain))[:34].strip("-") or "school"
    slugs = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(slug for slug in slugs if services.find_school(db, slug) is None)
