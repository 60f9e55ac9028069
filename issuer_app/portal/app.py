"""The application factory."""

import os
from pathlib import Path

from flask import Flask, Response
from flask.typing import ResponseReturnValue
from flask_wtf import CSRFProtect
from werkzeug.middleware.proxy_fix import ProxyFix

from diploma_format.translation import speaking
from issuer_app.api import views as api
from issuer_app.installation import DEFAULT_FOLDER
from issuer_app.installation.preloading import import_everything
from issuer_app.installation.site import Site
from issuer_app.portal import (
    access,
    failures,
    hardening,
    localising,
    monitoring,
    public,
    sessions,
    staff,
    static_files,
    student,
    templating,
)
from issuer_app.portal.account import sso_views
from issuer_app.portal.account import views as accounts
from issuer_app.portal.operator import treasury_views
from issuer_app.portal.operator import views as operator
from issuer_app.portal.public import checking_views
from issuer_app.web import throttling
from issuer_app.web.context import current_site

_PAGES = (
    accounts.pages,
    sso_views.pages,
    operator.pages,
    treasury_views.pages,
    monitoring.pages,
    *public.PAGES,
    *staff.PAGES,
    *student.PAGES,
)


class _Portal(Flask):
    def full_dispatch_request(self) -> Response:
        with speaking(localising.of_request()):
            return super().full_dispatch_request()

    def dispatch_request(self) -> ResponseReturnValue:
        """Run the view as one transaction, which is committed before the answer leaves."""
        with current_site().transaction(keep_rows=True):
            return super().dispatch_request()


def create_app(site: Site | None = None) -> Flask:
    """The portal of `site`; by default, of the installation that DIPLOMA_DATA names."""
    site = site or Site(Path(os.environ.get("DIPLOMA_DATA", DEFAULT_FOLDER)))
    import_everything()
    app = _Portal(__name__)
    app.extensions["site"] = site
    app.teardown_appcontext(lambda _: site.database.end_session())
    if proxies := site.settings.proxies:
        app.wsgi_app = ProxyFix(app.wsgi_app, proxies, proxies)  # type: ignore[method-assign]

    # In the order in which they see a request.
    monitoring.init_app(app, site)
    sessions.init_app(app)
    localising.init_app(app)
    app.before_request(access.guard)
    hardening.init_app(app, site)
    csrf = CSRFProtect(app)
    csrf.exempt(checking_views.pages)  # Checking a file changes nothing.
    csrf.exempt(api.pages)  # It takes no cookie.

    throttling.init_app(app, site)
    templating.init_app(app, site)
    static_files.init_app(app)
    failures.init_app(app)
    api.init_app(app)
    for pages in _PAGES:
        app.register_blueprint(pages)
    return app
