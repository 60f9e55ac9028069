import re
from string import Formatter

import pytest
from babel.messages.pofile import read_po

from issuer_app import languages
from issuer_app.languages.__main__ import SOURCES, messages_of
from issuer_app.letters.outbox import outbox
from issuer_app.mail.letter import message_of
from tests.installation import link_of, roster_of, row
from verifier.languages import load

GERMAN = {"Accept-Language": "nl, de-AT;q=0.9, en;q=0.5"}


def forms(text):
    return [text] if isinstance(text, str) else text


def parts(text):
    names = {name for _, name, _, _ in Formatter().parse(text) if name is not None}
    return names, re.findall(r"[\[\]]", text)


@pytest.mark.parametrize("folder", SOURCES, ids=lambda path: path.parent.name)
def test_each_catalogue_translates_every_message_and_keeps_its_parts(folder):
    """If this fails, run `make catalogues` and translate what is new."""
    wanted = {one.id for one in messages_of(SOURCES[folder]) if one.id}
    ours = load(f"{folder.parent.name}.languages")
    assert set(ours) >= {"de", "es", "fr"}
    for path in folder.glob("*.po"):
        with path.open("rb") as file:
            messages = {one.id: list(forms(one.string)) for one in read_po(file) if one.id}
        assert set(messages) == wanted
        by_first_form = {forms(key)[0]: texts for key, texts in messages.items()}
        assert ours[path.stem.replace("_", "-")].messages == by_first_form
        for english, texts in by_first_form.items():
            assert all(parts(text) == parts(english) for text in texts), english


def test_an_employer_is_answered_in_the_browsers_language_or_a_chosen_one(portal):
    link, visitor = link_of(portal.host.issue()["diplomas"][0]), portal.visitor()
    page = visitor.post("/", data={"link": link}, headers=GERMAN).text
    assert ('lang="de"' in page, "Gültiger Code" in page, "Verliehen an" in page) == (True,) * 3
    assert "MSc R&amp;D &lt;Chemistry&gt;" in page

    assert visitor.get("/check?lang=fr&x=1").location == "/check?x=1"
    assert (
        "Ce code est incomplet" in visitor.post("/", data={"link": link[:-9]}, headers=GERMAN).text
    )
    assert 'lang="fr"' in visitor.get("/?lang=xx").text
    assert '<html lang="en">' in visitor.get("/sign-in", headers=GERMAN).text
    assert visitor.get("/api/v1/nothing").json == portal.visitor().get("/api/v1/nothing").json


@pytest.mark.parametrize("code", ["de", "es", "fr"])
def test_no_student_page_keeps_an_english_message(portal, code):
    diploma = portal.host.issue()["diplomas"][0]
    student, record = portal.student(diploma["email"]), f"/student/records/{diploma['student']}/"
    student.get(f"/student/?lang={code}")
    student.post_form(record, right="erasure", message="...")
    messages = languages.available()[code].messages
    english = [one for one, texts in messages.items() if " " in one and one not in texts]
    own = f"/student/diplomas/{diploma['id']}"
    pages = [
        "/student/",
        record,
        f"{record}consent",
        f"{record}share",
        f"{own}/link",
        f"{own}/badge",
    ]
    for path in (*pages, "/", "/ask", "/schools", "/verifier", "/student/sign-in", "/nowhere"):
        text = student.get(path).text
        assert f'<html lang="{code}">' in text
        assert [one for one in english if one in text] == [], path


def test_mail_follows_the_request_then_the_student_then_the_school(portal):
    host, site = portal.host, portal.site

    def newest():
        site.database.end_session()
        with site.transaction():
            return outbox(site, 1, "ana@example.org")[0]

    assert "Choose one of en, de" in host.run(
        "school", "mail", "north", "--language", "xx", fails=True
    )
    host.run("school", "mail", "north", "--language", "es")
    (diploma,) = host.issue(roster=roster_of(row("Ana {school} Silva")))["diplomas"]
    letter = newest()
    assert (letter.subject, letter.paragraphs[0]) == (
        "Su título de North University",
        "Hola, Ana {school} Silva:",
    )
    html = message_of(site.settings, letter).get_body(["html"]).get_content()
    assert ('lang="es"' in html, "Abrir el enlace" in html) == (True, True)

    student = portal.student("ana@example.org")
    student.get("/student/?lang=de", follow_redirects=True)
    host.correct(diploma, name="Ana Silva")
    assert newest().subject == "Ihre Urkunde von North University wurde berichtigt"

    visitor = portal.visitor()
    visitor.get("/?lang=fr")
    visitor.post_form("/student/sign-in", email="ana@example.org")
    assert newest().subject == "Votre lien vers vos diplômes"


def test_the_switch_stays_on_this_site_and_is_not_offered_on_an_answer(portal):
    visitor = portal.visitor()
    for path in ("/nowhere", "/%2Fexample.com", "/%5Cexample.com"):
        assert re.fullmatch(r"/[\w%.]+", visitor.get(f"{path}?lang=de").location)
    assert "?lang=fr" in visitor.get("/").text
    assert "?lang=fr" not in visitor.post("/", data={"link": "1"}).text
