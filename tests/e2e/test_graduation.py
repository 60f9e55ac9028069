"""A university's graduation, from its information system's export to the printer, in Chromium."""

from datetime import date, timedelta
from itertools import islice, product

import pypdf
from openpyxl.styles import Font

from issuer_app.core.database import now
from tests.installation import Installation
from tests.issuer_app.rosters.samples import Number, as_xlsx
from tests.people import PHONE, served
from tests.servers import eventually
from tests.tools import ROOT

FACULTIES = {
    "Law": ("Classic.", "Bachelor of Laws"),
    "Engineering": ("Modern.", "Master of Engineering"),
    "Arts": ("Portrait.", "Bachelor of Arts in History"),
}
GIVEN = "Amélie Bjørn Chidi Dara Emeka Farah Gül Hana Iker Jiří Kofi Lena Mateo Noor Oona"
FAMILY = (
    "Adler Brandt Costa Dvořák Eze Fontaine García Haddad Ito Jensen Kowalski Lindqvist Moreau "
    "Nakamura O'Connor Petrov Quinn Rossi Silva Tan"
)
HEADER = [
    "Student ID",
    "First name",
    "Surname",
    "E-mail",
    "Faculty",
    "Degree",
    "Date awarded",
    "Honours",
    "Fees owed",
    "Locker",
]
FIRST_LINE = 4
SIBLINGS, ALUMNA, BAD_ADDRESS, NO_DATE, MISSPELT = (18, 38), 50, 7, 120, 200


def workbook(day):
    names = islice(product(GIVEN.split(), FAMILY.split()), 300)
    faculties, rows = list(FACULTIES), []
    for number, (given, family) in enumerate(names):
        faculty, honours = faculties[number % 3], ("With distinction", "", "NULL")[number % 7 % 3]
        address, degree = f"s{number}@example.edu", FACULTIES[faculty][1]
        rows.append(
            [
                Number(number + 1, "00000"),
                f" {given}",
                family,
                address,
                faculty,
                degree,
                day,
                honours,
                number % 4 * 30,
                f"L{number}",
            ]
        )
    for number in SIBLINGS:
        rows[number][3] = "Silva.Family@example.org"
    rows[ALUMNA][3], rows[BAD_ADDRESS][3] = "", "s7@example"
    rows[NO_DATE][6], rows[MISSPELT][1] = date(1970, 1, 1), "Kofy"
    withdrawn = ["00999", "Wes", "Drew", "w@example.edu", "Law", "Bachelor of Laws", day]
    table = [["Graduation list"], [], HEADER, *rows, withdrawn, [], ["Total: 301"]]

    def strike_out(book):
        book.active.cell(FIRST_LINE + 300, 2).font = Font(strike=True)

    return as_xlsx(table, strike_out, Notes=[["Exported from the student system"]])


def test_three_hundred_graduates_of_three_faculties(tmp_path, anvil_url, browser):
    host, day = Installation(tmp_path, anvil_url).deploy().admit(), now().date() + timedelta(20)
    password = host.run("staff", "add", "office@example.edu", "--school", "north").split()[-1]
    with served(host, browser) as portal:
        clerk = portal.person().opens("/sign-in")
        clerk.fills({"E-mail": "office@example.edu", "Password": password}).presses("Sign in")
        for faculty, (base, _) in FACULTIES.items():
            clerk.opens("/design/").presses("Add a design").fills({"Name of the new": faculty})
            clerk.page.keyboard.press("Enter")
            clerk.sees("This is a draft").ticks(base).presses("Signatories")
            clerk.fills({"Name 1": "Prof. Alex Example", "Title 1": "Dean of {faculty}"})
            clerk.fills({"Logo": ROOT / "examples/design/logo.png"})
            clerk.presses("Use this design").sees("can now be chosen")
        clerk.presses("School").presses("Mail to graduates")
        clerk.fills(
            {"Your own": "We hope to see you at the ceremony.", "Replies": "office@example.edu"}
        )
        clerk.presses("Save and send").sees("A sample is on its way")
        portal.link_for("office@example.edu", "Test: Your diploma")

        clerk.opens("/issue").fills({"Roster": host.write("export.xlsx", workbook(day))})
        clerk.sees("Those PDFs are").presses("Upload").sees("things to settle")
        clerk.presses("Take 86 suggestions").sees("3 things to settle")
        clerk.fills({f"E-mail, line {FIRST_LINE + BAD_ADDRESS}": "s7@example.edu"})
        clerk.fills({f"Date awarded, line {FIRST_LINE + NO_DATE}": f"{day:%d %B %Y}"})
        clerk.presses("Use what I typed").sees("is struck out").presses("Set the row aside")
        clerk.page.get_by_label("Design", exact=True).select_option("column:Faculty")
        clerk.fills({"Name of the cohort": "Winter graduation"}).presses("Release on the date")
        clerk.presses("Approve").sees("nothing is issued yet")
        said = clerk.page.locator("main").inner_text()
        for expected in (
            "300 diplomas to issue",
            "1 diploma will go without mail",
            "Left out: Fees owed, Locker",
            "Engineering: 100",
            "silva.family@example.org too",
        ):
            assert expected in said
        clerk.fills({"Find a row": "kofi brandt"}).page.keyboard.press("Enter")
        clerk.page.wait_for_url("**/*q=kofi*")
        clerk.page.locator("table").get_by_text("See or change").click()
        clerk.sees("Line 205: Kofi Brandt").presses("Save and go back")
        clerk.presses("Approve").sees("only staff can get them")

        clerk.presses("Our diplomas").fills({"Name, e-mail": "Kofy"}).presses("Search")
        clerk.presses("Kofy Adler").sees("Held back from its student").presses("Correct")
        clerk.fills({"Student’s name": "Kofi Adler"}).presses("Preview").sees("It replaces")
        clerk.presses("Approve").sees("Confirmed")

        clerk.presses("Cohorts").sees("Held until").presses("Winter graduation").presses(
            "Print run"
        )
        clerk.page.get_by_label("Order").select_option("family-name")
        clerk.sees("Each page keeps its code")
        texts = [
            page.extract_text()
            for page in pypdf.PdfReader(clerk.downloads("Download the print", tmp_path)).pages
        ]
        assert (len(texts), "Amélie Adler" in texts[0], "Kofi Adler" in texts[10]) == (
            300,
            True,
            True,
        )
        for faculty, (_, degree) in FACULTIES.items():
            assert sum(f"Dean of {faculty}" in text and degree in text for text in texts) == 100
        assert not any(
            word in text for text in texts for word in ("NULL", "Kofy", "Fees", "Locker")
        )

        assert len(portal.mailbox.messages) == 1
        release = now() + timedelta(seconds=4)
        host.run("release", "Winter graduation", "--school=north", "--at", release.isoformat())
        eventually(lambda: len(portal.mailbox.messages) > 1)
        assert now() >= release
        eventually(lambda: len(portal.mailbox.messages) == 300)
        assert len(portal.mailbox.to("silva.family@example.org")) == 2

        kofi = portal.person(PHONE).opens(
            portal.link_for(f"s{MISSPELT}@example.edu", "Your diploma")
        )
        kofi.presses("Show my").sees("Kofi Adler")
        assert host.verdicts([kofi.downloads("Download", tmp_path)]) == ["valid"]
        sibling = portal.person(PHONE).opens(
            portal.link_for("silva.family@example.org", "Your diploma")
        )
        assert "Amélie" not in sibling.presses("Show my").sees("Bjørn Silva").page.inner_text(
            "main"
        )
        clerk.opens("/diplomas/").presses("Filter").page.get_by_label(
            "Qualification", exact=True
        ).select_option("Bachelor of Arts in History")
        clerk.presses("Show these").sees("No address")
        clerk.opens("/diplomas/?q=kofi adler").sees("Downloaded")
