"""From a printed code, and from a graduate's link, to an employer's answer, in Chromium."""

import zipfile
from pathlib import Path

from diploma_format.code import Code
from issuer_app.demo.scans import scanned
from tests.diploma_format.render.samples import foreign_pdf
from tests.installation import Installation, link_of, roster_of, row
from tests.people import PHONE, served


def test_a_print_a_link_and_the_schools_own_page(tmp_path, anvil_url, browser):
    host = Installation(tmp_path, anvil_url).deploy().admit()
    password = host.run("staff", "add", "office@example.edu", "--school", "north").split()[-1]
    with served(host, browser) as portal:
        (old,) = host.issue(roster=roster_of(row("Anna Silva", honours="Merit", student_id="17")))[
            "diplomas"
        ]
        new = host.correct(old, name="Ana Silva")

        recruiter = portal.person(PHONE).opens(link_of(new)).sees("compare it with the page")
        assert "Student ID" in recruiter.page.locator("main").inner_text()
        recruiter.opens(link_of(old)).sees("also revoke a diploma to correct")
        scan = host.write("scan.jpg", scanned(Path(new["file"]).read_bytes()))
        recruiter.opens("/").fills({"The diploma": scan}).presses("Check it").sees("it is a copy")
        recruiter.fills({"Or paste": link_of(new)[:-20]}).presses("Check the link").sees(
            "ends too early"
        )

        ana = portal.person(PHONE).opens(portal.link_for("ana@example.org", "corrected"))
        ana.presses("Show my").sees("1 earlier version")
        assert ana.page.locator("img.specimen").evaluate("picture => picture.naturalWidth") > 0
        ana.presses("Copy link").sees("cannot be withdrawn")
        with ana.page.expect_navigation():
            ana.page.get_by_label("Honours").uncheck()
        link = (
            ana.presses("Copy link").sees("Also show").page.get_by_label("Your link").input_value()
        )
        assert (Code.read(link).details, Code.read(link).hidden_details) == ({}, 2)
        recruiter.opens(link).sees("2 more details")

        clerk = portal.person().opens("/sign-in")
        clerk.fills({"E-mail": "office@example.edu", "Password": password}).presses("Sign in")
        clerk.presses("School").presses("Publish on").sees("Two static files")
        with zipfile.ZipFile(clerk.downloads("Download the two", tmp_path)) as files:
            files.extractall(tmp_path / "website")
        assert (tmp_path / "website/.well-known/diploma-trust.json").exists()
        recruiter.opens((tmp_path / "website/verify.html").as_uri()).sees("or drop them here")
        recruiter.fills({"Or paste": link}).presses("Check the link").sees("made the award below")

        roster = host.write(
            "own.csv", roster_of(row("Ben Okafor", "ben@example.org", file="ben.pdf"))
        )
        own = {"Roster": roster, "Finished PDFs": host.write("ben.pdf", foreign_pdf())}
        clerk.opens("/issue").fills(own).presses("Upload").sees("does not have the name")
        clerk.presses("It is right as it is").sees("on an added page")
        clerk.presses("Choose its place").sees("click a free place")
        with clerk.page.expect_navigation():
            clerk.page.locator("img.specimen").click(position={"x": 300, "y": 100})
        clerk.sees("It covers what").presses("Save and go back").sees("on page 1 of each PDF")
        clerk.presses("Approve").sees("Confirmed").presses("Ben Okafor")
        pdf = clerk.downloads("Download the PDF", tmp_path)
        scan = host.write("own.jpg", scanned(pdf.read_bytes()))
        recruiter.opens("/").fills({"The diploma": scan}).presses("Check it").sees("Ben Okafor")
        recruiter.fills({"Another": pdf}).presses("Check it").sees(
            "compare the page with the fields"
        )
