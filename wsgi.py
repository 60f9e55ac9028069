"""For any WSGI server, as `wsgi:app`. DIPLOMA_DATA names the installation."""

from issuer_app.core.logs import start_logging
from issuer_app.portal.app import create_app

start_logging()
app = create_app()
