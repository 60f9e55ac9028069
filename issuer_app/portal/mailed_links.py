"""Asking for a link by mail, as students and staff both do."""

from flask import render_template
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.core import addresses
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.web.context import current_db
from issuer_app.web.throttling import throttle


def mail_a_link(kind: Kind, email: str, message: str) -> ResponseReturnValue:
    """The same work and the same answer for any address. The sender drops unknown ones later."""
    address = addresses.checked_address(email)
    throttle("300/hour")
    throttle("5/hour", address)
    mail.post(current_db(), kind, address)
    return render_template("message.html", title=_("Look in your mail"), message=message)
