"""The single-use link in a mail."""

from datetime import timedelta

from issuer_app.accounts import links
from issuer_app.accounts.models import Purpose
from issuer_app.core.tokens import new_token
from issuer_app.installation.site import Site
from issuer_app.mail.models import Mail


def link_in(
    site: Site, mail: Mail, purpose: Purpose, to: str, lifetime: timedelta, detail: str = ""
) -> str:
    """The mail's link. Looking at the mail again shows the same one, until it is used or lapses."""

    def token() -> str:
        return site.vault.token("mailed links", f"{mail.link_seed} {to}")

    if mail.link_seed and links.is_live(site.db, token()):
        return links.url_of(site.settings, purpose, token())
    mail.link_seed = new_token()
    school_id = mail.school_id if purpose is Purpose.INVITATION else None
    return links.make(site.db, site.settings, purpose, to, lifetime, school_id, detail, token())
