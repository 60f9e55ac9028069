"""Reading the mail that is not sent yet."""

from itertools import islice

from sqlalchemy import select

from issuer_app.installation.site import Site
from issuer_app.letters import wording
from issuer_app.mail.models import Mail
from issuer_app.mail.sending import Letter


def outbox(site: Site, limit: int, address: str | None = None) -> list[Letter]:
    """The newest unsent mail, with working links."""
    query = select(Mail).order_by(Mail.id.desc()).limit(10 * limit)
    mails = site.db.scalars(query.filter_by(address=address) if address else query).all()
    return list(islice(filter(None, (wording.write(site, mail) for mail in mails)), limit))
