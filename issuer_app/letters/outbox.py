"""Reading the mail that is not sent yet."""

from itertools import islice

from sqlalchemy import select

from issuer_app.installation.site import Site
from issuer_app.letters import wording
from issuer_app.mail.letter import Letter
from issuer_app.mail.models import Mail
from issuer_app.students.models import Address


def outbox(site: Site, limit: int, address: str | None = None) -> list[Letter]:
    """The newest unsent mail, with working links. Looking again shows the same links."""
    query = select(Mail).order_by(Mail.id.desc()).limit(10 * limit)
    if address:
        # A student's mail may have been queued under another address of theirs.
        students = select(Address.student_id).filter_by(email=address).correlate(None)
        theirs = select(Address.email).where(Address.student_id.in_(students))
        query = query.where(Mail.address.in_([address, "", *site.db.scalars(theirs)]))
    letters = (wording.write(site, mail) for mail in site.db.scalars(query).all())
    return list(islice((one for one in letters if one and address in (None, one.to)), limit))
