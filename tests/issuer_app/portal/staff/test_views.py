"""A registrar's office at work."""

import csv
import io
import re
import zipfile

import pytest

from issuer_app.awards import revoking
from issuer_app.awards.revoking import Targets
from issuer_app.core import leases
from issuer_app.schools.services import get_school
from issuer_app.worker import jobs
from issuer_app.worker.queue import Queue
from tests import chains
from tests.installation import PASSPHRASE, ROSTER, Installation, roster_of, row
from tests.issuer_app.designs.test_designs import TRANSCRIPTS, finished_pdf
from tests.portal import Portal

EVA = {
    "name": "Éva <b>Kiss</b>",
    "email": "eva@example.org",
    "qualification": "=1+1 Économie",
    "awarded_on": "2026-06-25",
}


def states(portal):
    return [one["state"] for one in portal.host.listed()]


def test_a_roster_is_reviewed_approved_followed_and_downloaded(portal):
    staff = portal.staff()
    review = staff.upload()
    for expected in ("3 diplomas to issue", "ether in all", "UTF-8", "student_id"):
        assert expected in review.text
    assert staff.get(review.request.path + "/preview.png?line=3").data.startswith(b"\x89PNG")
    cohort = staff.press(review, "Approve and issue")
    assert "Making the PDFs: 0 of 3" in cohort.text
    assert staff.get(cohort.request.path + "/diplomas.zip").status_code == 409
    assert portal.letters() == []

    portal.work()
    assert "Confirmed" in staff.get(cohort.request.path).text
    archive = zipfile.ZipFile(io.BytesIO(staff.get(cohort.request.path + "/diplomas.zip").data))
    assert [staff.check(archive.read(name)) for name in set(archive.namelist())] == ["valid"] * 3
    assert len(portal.letters()) == 3
    assert "3 already issued" in staff.upload().text


def test_questions_and_columns_are_settled_on_the_page(portal):
    staff = portal.staff()
    page = staff.upload(
        "name,email,Abschlussbezeichnung XY,awarded_on,fee\nA B,a@example.org,BA,03/04/2026,9\n"
    )
    page = staff.press(page, "Go on", answer="Abschlussbezeichnung XY")
    page = staff.press(page, "Go on", answer="mdy")
    headers = re.findall(r'name="header" value="([^"]+)"', page.text)
    roles = ["name", "email", "qualification", "awarded_on", "ignore"]
    staff.press(staff.press(page, "Read it this way", header=headers, role=roles), "Approve")
    (diploma,) = portal.host.listed()
    assert (diploma["awarded_on"], diploma["fields"]) == ("2026-03-04", {})


@pytest.mark.parametrize(
    ("roster", "shown"),
    [(ROSTER.replace("@example.org", ""), "3 things to settle"), (b"", "cannot be issued")],
    ids=["rows", "empty"],
)
def test_a_bad_roster_cannot_be_approved(portal, roster, shown):
    staff = portal.staff()
    page = staff.upload(roster)
    assert (shown in page.text, "Approve and issue" in page.text) == (True, False)
    staff.post_form(page.request.path + "/approve", version=1)
    assert states(portal) == []


def test_text_that_does_not_fit_gives_the_cohort_up_and_names_the_line(portal):
    staff = portal.staff()
    cohort = staff.press(staff.upload(ROSTER.replace("Élodie Marchand", "W" * 500)), "Approve")
    portal.work()
    assert "Line 2" in staff.get(cohort.request.path).text
    assert (states(portal), portal.letters()) == ([], [])


def test_a_preparer_asks_and_a_second_person_approves_what_they_saw(portal):
    preparer, first, second = portal.staff("preparer"), portal.staff(), portal.staff(name="second")
    first.post_form("/school/rule", second_person="y")
    path = (review := preparer.upload()).request.path
    assert preparer.post_form(path + "/approve", version=1).status_code == 403
    preparer.press(review, "Ask for approval")
    assert portal.link(second.email) == path

    seen = second.get(path)
    first.press(first.get(path), "Apply", each="y")
    assert "second person" in first.post_form(path + "/approve", version=2).text
    assert "has changed" in second.press(seen, "Approve").text
    assert states(portal) == []
    second.press(second.get(path), "Approve")
    assert states(portal) == ["pending"] * 3


def test_markup_and_formulas_stay_text(portal):
    staff = portal.staff()
    review = staff.post_form("/issue/one", **EVA, further="Honours: <i>high</i>")
    staff.press(review, "Approve")
    portal.work()
    path = f"/diplomas/{portal.host.listed()[0]['id']}"
    download = staff.get(path + "/download")
    assert "filename*=UTF-8''%C3%89va-b-Kiss-b-" in download.headers["Content-Disposition"]
    checked = staff.post("/", data={"file": (io.BytesIO(download.data), "<b>.pdf")})
    for page in (
        review,
        staff.get(path),
        staff.get("/diplomas/"),
        checked,
        portal.student(EVA["email"]).get("/student/"),
    ):
        assert "Éva &lt;b&gt;Kiss" in page.text
        assert not re.search("<[bi]>", page.text)
    (row,) = csv.DictReader(io.StringIO(staff.get("/diplomas.csv").data.decode("utf-8-sig")))
    assert (row["name"], row["qualification"]) == (EVA["name"], "'=1+1 Économie")


def test_a_bad_form_names_each_cause_and_keeps_what_was_typed(portal):
    bad = {**EVA, "email": "eva", "awarded_on": "2026-02-30"}
    page = portal.staff().post_form("/issue/one", **bad).text
    for expected in ("not an e-mail address", "no such date", "1+1 Économie"):
        assert expected in page


def test_several_diplomas_and_a_cohort_are_revoked_after_a_confirmation(portal):
    diplomas, staff = portal.host.issue()["diplomas"], portal.staff()
    page = staff.post_form(f"/revoke?id={diplomas[0]['id']}&id={diplomas[1]['id']}", reason="Fraud")
    assert states(portal) == ["issued"] * 3
    assert "Revocation pending" in staff.press(page, "Yes, revoke 2 diplomas").text
    portal.work()
    assert portal.host.verdicts(diplomas) == ["revoked", "revoked", "valid"]
    assert "Fraud" in staff.get(f"/diplomas/{diplomas[0]['id']}").text

    staff.press(staff.post_form(f"/revoke?cohort={diplomas[0]['cohort']}", reason="All"), "Yes")
    portal.work()
    assert portal.host.verdicts(diplomas) == states(portal) == ["revoked"] * 3


def test_a_correction_is_issued_then_the_old_one_revoked_then_the_student_told(portal):
    old, staff = portal.host.issue()["diplomas"][0], portal.staff()
    mended = {**{key: old[key] for key in EVA}, "name": "Élodie Marchant"}
    staff.press(staff.post_form(f"/diplomas/{old['id']}/correct", **mended), "Approve")

    def progress():
        told = any("corrected" in letter.subject for letter in portal.letters(old["email"]))
        portal.work(rounds=1)
        return *states(portal)[:2], told

    assert [progress() for _ in range(4)] == [
        ("pending", "issued", False),
        ("issued", "revoking", False),
        ("issued", "revoked", False),
        ("issued", "revoked", True),
    ]
    new = portal.host.listed()[0]
    assert staff.check(staff.get(f"/diplomas/{new['id']}/download").data) == "valid"
    assert portal.host.verdicts([old]) == ["revoked"]
    assert "corrected already" in staff.post_form(f"/diplomas/{old['id']}/correct", **EVA).text


def test_finished_pdfs_are_attested_and_corrected(portal):
    staff = portal.staff()
    pdfs = [
        (io.BytesIO(finished_pdf(name)), f"{name.split()[0]}.pdf")
        for name in ("Élodie Marchand", "Lee Min")
    ]
    review = staff.upload(TRANSCRIPTS, pdfs=pdfs)
    assert staff.get(review.request.path + "/preview.png").status_code == 200
    staff.press(review, "Approve")
    portal.work()
    old, better = portal.host.listed()[0], finished_pdf("Better, for Élodie Marchand")
    fields = {**{key: old[key] for key in EVA}, "pdf": (io.BytesIO(better), "any.pdf")}
    staff.press(staff.post_form(f"/diplomas/{old['id']}/correct", **fields), "Approve")
    portal.work()
    new = staff.get(f"/diplomas/{portal.host.listed()[0]['id']}/download").data
    assert (new.startswith(better), staff.check(new)) == (True, "valid")


def test_searching_and_paging(portal):
    rows = "".join(f"Ana Número{n},ana{n}@example.org,BA,2026-06-25,{n}\n" for n in range(60))
    staff = portal.staff()
    staff.press(staff.upload(ROSTER + rows + "山田太郎,y@example.org,BA,2026-06-25,\n"), "Approve")

    def found(path):
        page = staff.get(path).text
        more = re.search(r'href="([^"]+)" rel="next"', page)
        ids = re.findall(r'href="/diplomas/([\w-]+)"', page)
        return ids + (found(more[1].replace("&amp;", "&")) if more else [])

    everyone = [one["id"] for one in portal.host.listed()]
    assert found("/diplomas/") == everyone
    assert sorted(found("/diplomas/?q=ana")) == sorted(everyone[3:63])
    for words in ("elodie", "MARCH élo", "00017", "elodie@example.org", everyone[0].lower()):
        assert found(f"/diplomas/?q={words}") == everyone[:1]
    assert found("/diplomas/?q=太郎") == everyone[-1:]
    assert found("/diplomas/?q=%25") == found("/diplomas/?q=lee elodie") == []


def test_a_design_is_a_draft_until_an_approver_uses_it(portal):
    preparer, approver = portal.staff("preparer"), portal.staff()
    before = preparer.get("/design/specimen.png").data
    change = {
        "base": "modern",
        "language": "fr",
        "signatories.1.name": "A. Dean",
        "all_fields": "y",
    }
    assert preparer.post_form("/design/?live", **change).json == {"fault": None, "note": ""}
    assert preparer.get("/design/specimen.png").data != before
    bad = preparer.post_form("/design/?live", logo=(io.BytesIO(b"junk"), "logo.png")).json
    assert bad["key"] == "logo"
    assert preparer.post_form("/design/", **change, use="y").status_code == 403

    def in_use(name):
        portal.host.run("design", "get", "--school", "north", "--out", portal.host.folder / name)
        return (portal.host.folder / name / "design.toml").read_text()

    assert in_use("before") == ""
    approver.post_form("/design/", **change, use="y")
    assert 'name = "A. Dean"' in in_use("after")


def test_the_export_from_the_portal_can_be_imported(portal, tmp_path):
    portal.host.issue()
    export = portal.staff().post_form("/school/export", passphrase=PASSPHRASE, again=PASSPHRASE)
    own = Installation(tmp_path / "own", portal.host.url)
    own.run("import", own.write("north.export", export.data))
    assert own.listed() == portal.host.listed()


def test_a_low_balance_is_shown_and_mailed_before_it_runs_out(tmp_path):
    with chains.anvil() as url:
        host = Installation(tmp_path, url).deploy().admit()
        host.contract.node.fund(host.signer().address, 5 * 57_300 * host.contract.node.gas_price())
        with host.site() as site:
            site.settings.development, site.settings.public_url = False, "http://127.0.0.1"
            portal = Portal(host, site)
            staff = portal.staff()
            assert "running out" in staff.get("/diplomas/").text
            assert host.signer().address in staff.get("/school/").text
            portal.work(rounds=1)
            assert "low" in portal.letters(staff.email)[0].subject


@pytest.mark.parametrize("rounds", [0, 1])
def test_a_cohort_can_be_cancelled_until_it_is_confirmed(portal, rounds):
    staff = portal.staff()
    cohort = staff.press(staff.upload(), "Approve")
    portal.work(rounds)
    assert "cancelled by" in staff.press(cohort, "Cancel").text
    portal.work()
    assert (states(portal), portal.letters()) == ([], [])
    confirmed = portal.host.issue()["diplomas"][0]["cohort"]
    assert "only be revoked" in portal.host.run("cancel", confirmed, "--school=north", fails=True)


def test_a_restore_does_not_issue_again_what_was_being_rendered(portal, tmp_path):
    staff = portal.staff()
    staff.press(staff.upload(), "Approve")
    portal.host.run("backup", "--out", tmp_path / "backup")
    portal.work()
    restored = Installation(tmp_path / "restored", portal.host.url)
    restored.run("restore", tmp_path / "backup")
    restored.run("resume", "--school", "north")
    assert restored.listed() == []
    assert "2 changes on chain unknown" in restored.run("doctor", fails=True)


def test_stuck_jobs_take_turns_with_new_ones(portal):
    site, staff = portal.site, portal.staff()
    for number in range(40):
        with site.transaction():
            revoking.decide(
                site.db,
                get_school(site.db, "north").id,
                Targets(digests=[bytes([number]) * 32]),
                "Why",
                "us",
            )
    for job in list(jobs.due(site.db, site.settings)):
        with site.transaction():
            leases.take(site.db, job, 0)
    staff.press(staff.upload(), "Approve")
    queue = Queue(site)
    queue.fill()
    assert queue.huey.pending()[0].args[0].startswith("render")


def test_lists_are_filtered_and_searched_by_qualification_and_part_of_a_name(portal):
    connor = row("Siobhán O'Connor", "s@example.org", "BSc Physics")
    rows = [
        connor,
        row(qualification="MA History"),
        row("Lee Min", "", "BSc Physics", awarded_on="2025-06-25"),
    ]
    ids = [one["id"] for one in portal.host.issue(roster=roster_of(*rows))["diplomas"]]
    (late,) = portal.host.issue(
        "--name=Late", roster=roster_of(row("Ben Okafor", "", "BSc Physics"))
    )["diplomas"]
    portal.host.revoke(ids[1])
    staff, token = portal.staff(), portal.token()

    def found(**wanted):
        return re.findall(
            r'href="/diplomas/([\w-]+)"', staff.get("/diplomas/", query_string=wanted).text
        )

    assert (
        found(q="Connor") == found(q=ids[0].replace("-", "")) == found(q="physics siob") == ids[:1]
    )
    assert found(q="Physics", year=2025) == ids[2:]
    for wanted, expected in [
        ({"cohort": late["cohort"]}, [late["id"]]),
        ({"qualification": "BSc Physics", "year": 2026}, [late["id"], ids[0]]),
        ({"state": "revoked"}, ids[1:2]),
    ]:
        by_api = staff.get("/api/v1/diplomas", query_string=wanted, headers=token).json["diplomas"]
        flags = [f"--{key}={value}" for key, value in wanted.items()]
        listed = portal.host.run("list", "--school=north", *flags).splitlines()
        assert (
            found(**wanted)
            == [one["id"] for one in by_api]
            == [one[:23] for one in listed]
            == expected
        )
