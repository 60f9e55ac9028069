"""A link's secret is never in a request line."""

from urllib.parse import urlsplit

from tests.portal import link_in, text_of


def test_a_link_is_pasted_where_no_script_runs_and_its_address_opens_nothing_elsewhere(portal):
    diploma, student = portal.host.issue()["diplomas"][0], portal.visitor()
    link = link_in(portal.letters(diploma["email"])[0].text)
    url = urlsplit(link)
    assert (url.path, url.query, len(url.fragment)) == ("/student/enter/", "", 43)
    assert "not whole" in student.press(student.get(url.path), "Open", secret_link=link[:-30]).text
    page = student.press(student.get(url.path), "Open", secret_link=f" {link[:50]}\n{link[50:]} ")
    assert url.fragment not in page.request.url + page.text
    assert "Open your link" in text_of(portal.visitor().get(page.request.full_path))
    student.press(page, "Show my diplomas")
    assert student.diplomas() == {diploma["id"]}
