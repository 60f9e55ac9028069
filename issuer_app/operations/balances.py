"""Warning schools whose signer is running out of ether."""

from issuer_app.accounts import services as accounts
from issuer_app.installation.site import Site
from issuer_app.mail.models import Kind
from issuer_app.schools import services, treasury
from issuer_app.schools.funds import of


def warn_low(site: Site) -> None:
    if site.settings.development:
        return
    for school in services.all_schools(site.db):
        if treasury.pays_for(site, school):
            continue  # The operator is told instead.
        if services.signs_here(site.db, site.chain, school) and of(site, school).low:
            with site.transaction():
                accounts.post_to_approvers(site.db, school, Kind.LOW_BALANCE)
