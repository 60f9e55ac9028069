"""Mail, against a real SMTP server."""

import re
from datetime import timedelta

import pytest
from sqlalchemy import select

from issuer_app.mail import sending
from issuer_app.mail.models import Mail
from issuer_app.schools.services import get_school
from tests.portal import text_of
from tests.servers import smtp_server
from tests.tools import ROOT, free_port


@pytest.fixture
def mailbox(portal):
    with smtp_server() as mailbox:
        portal.site.settings.smtp_url = mailbox.url
        yield mailbox


def test_each_student_is_told_once_and_nothing_of_it_is_kept(portal, mailbox):
    portal.host.issue()
    portal.work()
    assert len(mailbox.messages) == 3
    assert (
        "Dear Élodie Marchand"
        in mailbox.to("elodie@example.org")[0].get_body(["plain"]).get_content()
    )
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


def test_mail_goes_in_the_schools_name_with_its_logo_and_message(portal, mailbox):
    portal.host.run("design", "set", ROOT / "examples" / "design", "--school=north")
    staff, own = portal.staff(), "Come to the <b>ceremony</b>.\r\n\r\nhttps://example.org/x"
    page = staff.get("/school/mail")
    assert "not an e-mail" in staff.press(page, "Save", reply_to="office\nBcc: x").text
    staff.press(page, "Save and send", mail_message=own, reply_to="office@example.edu")
    portal.host.issue()
    portal.work()
    for (message,) in (mailbox.to(staff.email), mailbox.to("elodie@example.org")):
        assert message["From"].addresses[0].display_name == "North University"
        assert message["Reply-To"] == "office@example.edu"
        text, html = (message.get_body([kind]).get_content() for kind in ("plain", "html"))
        assert ("<b>ceremony" in text, "&lt;b&gt;ceremony" in html) == (True, True)
        assert html.count("<a ") == 1
        (logo,) = (part for part in message.walk() if part.get_content_type() == "image/png")
        assert f"cid:{logo['Content-ID'].strip('<>')}" in html


def test_staff_see_whose_mail_was_sent_refused_or_followed_by_a_download(portal, mailbox):
    elodie, lee, _ = portal.host.issue()["diplomas"]
    staff, path = portal.staff(), f"/cohorts/{lee['cohort']}"
    assert staff.get(path).text.count("Mail waiting") == 3
    mailbox.refusals = ["550 No such user"]
    portal.work()
    staff.get(f"/diplomas/{elodie['id']}/download")
    portal.student(lee["email"]).get(f"/student/diplomas/{lee['id']}")
    page = text_of(staff.get(path))
    assert re.findall("Mail [a-z]+|Downloaded", page) == ["Mail refused", "Downloaded", "Mail sent"]
    assert "2 sent · 1 refused · 1 downloaded" in page
    staff.post_form(
        f"/students/{elodie['student']}/addresses/change?email={elodie['email']}",
        email="new@example.org",
    )
    portal.work()
    assert [one["mail"] for one in portal.host.listed()] == ["sent"] * 3


def test_an_application_is_mailed_to_its_applicant_and_the_operator(portal):
    operator = portal.operator()
    portal.visitor().post_form("/apply", name="West", email="w@example.org", owner="0x" + "ab" * 20)
    assert "We have your application" in portal.letters("w@example.org")[0].subject
    assert "“West” has applied" in portal.letters(operator.email)[0].text
