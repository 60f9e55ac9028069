"""Mail, against a real SMTP server."""

from datetime import timedelta

import pytest
from sqlalchemy import select

from issuer_app.mail import sending
from issuer_app.mail.models import Mail
from issuer_app.schools.services import get_school
from tests.servers import smtp_server
from tests.tools import free_port


@pytest.fixture
def mailbox(portal):
    with smtp_server() as mailbox:
        portal.site.settings.smtp_url = mailbox.url
        yield mailbox


def test_each_student_is_told_once_and_nothing_of_it_is_kept(portal, mailbox):
    portal.host.issue()
    portal.work()
    assert len(mailbox.messages) == 3
    assert "Dear Élodie Marchand" in mailbox.to("elodie@example.org")[0].get_content()
    assert portal.site.db.scalars(select(Mail)).all() == []


def test_mail_waits_for_a_server_that_is_down(portal):
    port = free_port()
    portal.site.settings.smtp_url = f"smtp://127.0.0.1:{port}"
    portal.host.issue()
    portal.work()
    with smtp_server(port) as mailbox:
        portal.work()
    assert len(mailbox.messages) == 3


def test_a_passing_refusal_is_retried_later_and_a_final_one_is_shown(portal, mailbox, monkeypatch):
    portal.host.issue()
    mailbox.refusals = ["550 No such user"]
    portal.work()
    assert len(mailbox.messages) == 2
    operator = portal.operator()
    page = operator.get("/operator/")
    assert "1 given up" in page.text

    operator.press(page, "Try them again")
    monkeypatch.setattr(sending, "FIRST_RETRY", timedelta())
    mailbox.refusals = ["451 Greylisted"] * 2
    portal.work()
    assert len(mailbox.messages) == 3


@pytest.mark.parametrize(
    "name", ["A\r\nBcc: x@example.org", "=?utf-8?q?A=0D=0ABcc:_x@example.org?="]
)
def test_a_name_cannot_add_a_header(portal, mailbox, name):
    portal.host.issue()
    get_school(portal.site.db, "north").name = name
    portal.site.db.commit()
    portal.work()
    message = mailbox.messages[0]
    assert (message["Bcc"], len(message.recipients)) == (None, 1)
    assert "x@example.org" in message["Subject"]
    assert "\n" not in message["Subject"]
