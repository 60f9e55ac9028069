"""Where templates are found, and what every one of them can use."""

from urllib.parse import urlsplit

from flask import Flask
from jinja2 import ChoiceLoader, PackageLoader, PrefixLoader

from diploma_format.labels import label
from issuer_app.core import times
from issuer_app.core.database import now
from issuer_app.installation.site import Site
from issuer_app.issuing.agreement import has_agreed
from issuer_app.mail import sending
from issuer_app.portal.sessions import signed_in_account, signed_in_address
from issuer_app.schools.funds import in_ether
from issuer_app.students import cases
from verifier import report
from verifier.report import harmless
from verifier.wording import count, minute

_GROUPS = ("account", "operator", "public", "staff", "student")


def init_app(app: Flask, site: Site) -> None:
    # "staff/cohort.html" is staff/templates/cohort.html.
    groups = {group: PackageLoader(f"{__package__}.{group}") for group in _GROUPS}
    app.jinja_env.loader = ChoiceLoader([PackageLoader(__package__), PrefixLoader(groups)])
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(
        harmless=harmless,
        local_time=times.written,
        zip=zip,
        for_input=times.for_input,
        minute=minute,
        ether=in_ether,
        counted=count,
        label=label,
    )
    app.jinja_env.globals.update(
        report=report,
        rights=cases.NAMES,
        zone_names=times.zone_names,
        now=now,
        portal_host=urlsplit(site.settings.portal_url).netloc,
        has_agreed=has_agreed,
        mail_is_paused=lambda: bool(site.settings.smtp_url and sending.pause(site.db)),
        development=site.settings.development,
        shows_outbox=site.settings.shows_outbox,
        signed_in_account=signed_in_account,
        signed_in_address=signed_in_address,
    )
