"""Make the files in this folder. It must run against release 1's code, and refuses any other.

    git worktree add --detach ../release1 342f6a3
    cp -r tests/releases ../release1/tests/
    cd ../release1
    make .venv/installed-dev
    .venv/bin/python -m tests.releases.release1.make stored surface calls

Then copy `tests/releases/release1` back. Name only the parts that you need: `stored` makes new
keys and ids, so it changes every file except surface.json and calls.json. All names are made up.
"""

import io
import json
import re
import shutil
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from urllib.parse import urlsplit

from issuer_app.diplomas import finishing, issuing, rendering
from issuer_app.diplomas.models import Cohort
from issuer_app.diplomas.planning import Order
from reportlab.pdfgen.canvas import Canvas
from sqlalchemy import select

import issuer_app
from issuer_app.mail import letters
from issuer_app.mail.models import Mail
from issuer_app.rosters.options import Options
from issuer_app.rosters.reader import read_roster
from issuer_app.schools.services import get_school
from issuer_app.students.models import Student
from tests.installation import PASSPHRASE, Installation
from tests.passkeys import Graduate
from tests.portal import Portal, link_in
from tests.releases import calls, surface
from tests.releases.running import ROOT, development_chain
from verifier import Snapshot, verify
from verifier.cli import main as diploma_verify

COMMIT = "342f6a3"
HERE = Path(__file__).parent
HEADER = "name,email,qualification,awarded_on,student_id"
KEPT_PDFS = ("plain", "revoked", "renamed_1", "renamed_3", "erased", "each_1", "attested")
# Fewer words need fewer glyphs, which are most of a diploma's size.
SMALL_DESIGN = """base = "modern"
[wording]
opening = ""
award = "has earned"
date_label = ""
id_label = ""
how_to_verify = ""
chain_label = ""
registry_label = ""
"""

# Each diploma's roster row, by the label that facts.json gives it.
ROWS = {
    "plain": "Ana Silva,ana@example.org,BSc Physics,2025-06-25,00101",
    "to_correct": "Ben Okafor,ben@example.org,BA History,2025-06-25,00102",
    "to_revoke": "Cleo Varga,cleo@example.org,BA Music,2025-07-03,00103",
    "two_awards_1": "Dev Rao,dev@example.org,BSc Biology,2025-07-03,00104",
    "two_awards_2": "Dev Rao,dev@example.org,MSc Ecology,2025-09-12,00104",
    "renamed_1": "Elodie Marchant,elodie@example.org,MSc Chemistry,2025-07-03,00105",
    "renamed_2": "Elodie Marchand,elodie@example.org,MSc Chemistry,2025-07-03,00105",
    "renamed_3": "Élodie Marchand,elodie@example.org,MSc Chemistry,2025-07-03,00105",
    "readdressed_old": "Farid Nazari,wrong@example.org,BEng Mechanics,2025-07-03,00106",
    "readdressed_new": "Farid Nazari,farid@example.org,BEng Mechanics,2025-07-03,00106",
    "revoked": "Greta Lind,greta@example.org,BA Economics,2025-07-03,00107",
    "reissued_old": "Hugo Brandt,hugo@example.org,BA Philosophy,2025-07-03,00108",
    "reissued_new": "Hugo Brandt,hugo@example.org,BA Philosophy,2025-07-03,00108",
    "reinstated_old": "Ines Duarte,ines@example.org,BSc Geology,2025-07-03,00109",
    "reinstated_new": "Inês Duarte,ines@example.org,BSc Geology,2025-07-03,00109",
    "erased": "Jonas Weber,jonas@example.org,BA Linguistics,2025-07-03,00110",
    "sibling_sharing": "Kira Novak,novak@example.org,BSc Nursing,2025-07-03,00111",
    "sibling_other": "Luka Novak,novak@example.org,BA Drama,2025-07-03,00112",
    "twice_old": "Mei Tanaka,mei.tanak@example.org,BSc Statistics,2025-07-03,00113",
    "twice_new": "Mei Tanaka,mei.tanaka@example.org,BSc Statistics,2025-07-03,00113",
    "private": "Noor Haddad,noor@example.org,LLB Law,2025-07-03,00114",
    "restricted": "Oskar Berg,oskar@example.org,BA Geography,2025-07-03,00115",
    "consenting": "Priya Nair,priya@example.org,MSc Computing,2025-07-03,00116",
    "both_schools": "Quinn Adler,quinn@example.org,BA Classics,2025-07-03,00117",
    "no_number_1": "Rosa Moreno,moreno@example.org,Certificate in Spanish,2025-08-01",
    "no_number_2": "Sergio Moreno,moreno@example.org,Certificate in Welding,2025-08-01",
    "revoked_cohort_1": "Tara Quist,tara@example.org,Certificate in Sailing,2025-08-15,00118",
    "revoked_cohort_2": "Umar Diallo,umar@example.org,Certificate in Sailing,2025-08-15,00119",
    "each_1": "Vera Kovac,vera@example.org,PhD Mathematics,2025-09-12,00120",
    "each_2": "Wim Peeters,wim@example.org,PhD Astronomy,2025-09-12,00121",
    "attested": "Xenia Petrou,xenia@example.org,Transcript,2025-09-12,00122,source.pdf",
    "cancelled_1": "Yusuf Kaya,yusuf@example.org,BA Design,2025-10-01,00123",
    "cancelled_2": "Zoe Martin,zoe@example.org,BA Design,2025-10-01,00124",
    "unconfirmed_1": "Aiko Mori,aiko@example.org,BSc Zoology,2025-10-15,00125",
    "unconfirmed_2": "Bruno Costa,bruno@example.org,BSc Zoology,2025-10-15,00126",
    "api": "Carmen Ruiz,carmen@example.org,Master of Laws,2025-09-12,00127",
    "drafted": "Dara Walsh,dara@example.org,BA Irish,2025-11-03,00128",
    "south_both_schools": "Quinn Adler,quinn@example.org,MA Archaeology,2025-09-30,S-01",
    "south_plain": "Emil Sandu,emil@example.org,MA Archaeology,2025-09-30,S-02",
}
MAIN_COHORT = (
    *("to_revoke", "two_awards_1", "renamed_1", "readdressed_old", "revoked", "reissued_old"),
    *("reinstated_old", "erased", "sibling_sharing", "sibling_other", "twice_old", "private"),
    *("restricted", "consenting", "both_schools"),
)


def cells(label):
    return dict(zip(HEADER.split(","), ROWS[label].split(","), strict=False))


class DeliveringPortal(Portal):
    def link(self, address):
        """Take the newest mail off the queue, as sending would, so that its link stays live."""
        site = self.site
        newest = select(Mail).filter_by(address=address).order_by(Mail.id.desc())
        mail = site.db.scalars(newest).first()
        text = letters.write(site, mail).text
        site.db.delete(mail)
        site.db.commit()
        site.end_session()
        return urlsplit(link_in(text)).path


class Story:
    """Takes an installation through every state that a later release must be able to read."""

    def __init__(self, host, portal):
        self.host, self.portal = host, portal
        self.diplomas, self.cohorts, self.rosters = {}, {}, {}
        self.links, self.passkeys, self.files = {}, {}, {}
        self.facts = {
            "commit": COMMIT,
            "made_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "passphrase": PASSPHRASE,
            "chain_id": portal.site.settings.chain_id,
            "registry": host.registry,
            "owner_keys": {slug: key.key.hex() for slug, key in host.owners.items()},
            "diplomas": self.diplomas,
            "cohorts": self.cohorts,
            "rosters": self.rosters,
            "links": self.links,
            "passkeys": self.passkeys,
        }
        self.staff = portal.staff()
        self.facts["staff"] = {"email": self.staff.email, "password": self.staff.password}

    def roster(self, name, labels, header=HEADER):
        self.rosters[name] = "\n".join([header, *(ROWS[label] for label in labels), ""])
        return self.rosters[name]

    def issue(self, name, labels, *options, header=HEADER, school="north"):
        roster = self.roster(name, labels, header)
        issued = self.host.issue(*options, roster=roster, school=school)["diplomas"]
        assert all(one["new"] for one in issued)
        self.note(name, labels, issued)
        for label, one in zip(labels, issued, strict=True):
            self.files[label] = Path(one["file"]).read_bytes()

    def note(self, cohort, labels, diplomas):
        self.cohorts[cohort] = diplomas[0]["cohort"]
        self.diplomas.update(zip(labels, (one["id"] for one in diplomas), strict=True))

    def correct(self, old, new):
        self.issue(new, [new], "--replaces", self.diplomas[old])

    def pending(self):
        return [one for one in self.host.listed() if one["state"] == "pending"]

    def graduate(self, label):
        return Graduate(self.portal, cells(label)["email"])

    def share(self, label, recipient_email):
        """Set up a passkey and share that diploma. Gives the graduate and the recipient's link."""
        graduate = self.graduate(label).sets_up_passkey()
        self.passkeys[label] = {
            "private_value": f"{graduate.passkey.key.private_numbers().private_value:064x}",
            "credential_id": graduate.passkey.id.hex(),
        }
        terms = {"recipient_email": recipient_email, "days": 365, "max_uses": 100}
        return graduate, graduate.shares(diploma=self.diplomas[label], **terms)

    def open_link(self, link):
        visitor = self.portal.visitor()
        assert visitor.post_form(link).status_code == 200
        return visitor

    def offer_private_address(self, graduate, address):
        graduate.visitor.post_form("/student/", email=address)
        return self.portal.link(address)

    def issue_cohorts(self):
        self.host.run("design", "set", "classic", "--school", "north")
        self.issue("classic", ["plain", "to_correct"])
        design = self.host.write("design.toml", SMALL_DESIGN).parent
        for school in self.host.owners:
            self.host.run("design", "set", design, "--school", school)
        self.issue("main", MAIN_COHORT)
        self.issue("second_award", ["two_awards_2"])
        self.issue("twice_new", ["twice_new"])
        without_number = HEADER.removesuffix(",student_id")
        self.issue("no_numbers", ["no_number_1", "no_number_2"], header=without_number)
        self.issue("revoked", ["revoked_cohort_1", "revoked_cohort_2"])
        self.issue("each", ["each_1", "each_2"], "--each")
        self.issue("south", ["south_both_schools", "south_plain"], school="south")

        canvas = Canvas(source := io.BytesIO())
        canvas.drawString(100, 700, "Transcript of Xenia Petrou")
        canvas.save()
        (HERE / "finished").mkdir()
        (HERE / "finished" / "source.pdf").write_bytes(source.getvalue())
        self.issue("attested", ["attested"], "--pdfs", HERE / "finished", header=f"{HEADER},file")

    def issue_through_the_api(self):
        award = cells("api")
        award["fields"] = {"student_id": award.pop("student_id")}
        # As text, because a key is tied to the request's exact bytes.
        key, path, body = "autumn-2025", "/api/v1/diplomas", json.dumps({"diplomas": [award]})
        token = self.portal.token()
        headers = {**token, "Idempotency-Key": key, "Content-Type": "application/json"}
        first = self.portal.visitor().post(path, data=body, headers=headers).json
        self.host.run("resume", "--school", "north")
        again = self.portal.visitor().post(path, data=body, headers=headers).json
        self.note("api", ["api"], first["diplomas"])
        self.facts["api_token"] = token["Authorization"].removeprefix("Bearer ")
        request = {"key": key, "path": path, "body": body}
        self.facts["idempotency"] = {**request, "first_answer": first, "answer": again}

    def correct_and_revoke(self):
        _, link = self.share("renamed_1", "notified@example.org")
        self.open_link(link)  # Only a recipient who has looked is told of a correction.
        self.correct("renamed_1", "renamed_2")
        self.links["notice"] = self.portal.link("notified@example.org")
        self.correct("renamed_2", "renamed_3")

        stranger = self.graduate("readdressed_old")
        self.open_link(self.offer_private_address(stranger, "wrong.private@example.org"))
        self.correct("readdressed_old", "readdressed_new")

        self.correct("reinstated_old", "reinstated_new")
        self.host.as_owner("owner", "reinstate", self.diplomas["reinstated_old"])

        self.host.revoke(self.diplomas["revoked"])
        self.host.revoke(self.diplomas["reissued_old"])
        self.issue("reissued_new", ["reissued_new"], "--reissue")
        self.host.revoke("--cohort", self.cohorts["revoked"])

    def use_students_rights(self):
        said = self.host.run("erase", cells("erased")["email"], "--school", "north", "--yes")
        self.links["erasure_progress"] = said.split()[-1]

        _, self.links["sibling_share"] = self.share("sibling_sharing", "hospital@example.org")

        noor = self.graduate("private")
        at_home = self.open_link(self.offer_private_address(noor, "noor.private@example.org"))
        assert "no longer works" in at_home.post_form(noor.record + "private-only", on="y").text

        self.graduate("restricted").asks_for("restriction")

        priya, self.links["share"] = self.share("consenting", "recruiter@example.org")
        self.open_link(self.links["share"])
        self.staff.post_form(
            f"/diplomas/{self.diplomas['consenting']}/consent",
            category="contact details",
            collection_purpose="Alumni relations",
            way="sending the newsletter",
            purpose="News",
            until="2099-01-01",
        )
        while ">Agree<" in priya.page("consent").text:
            priya.answers("Agree")
        priya.asks_for("message", "Could I have a transcript too?")
        self.links["progress"] = self.portal.link(cells("consenting")["email"])
        self.consenting = priya

    def cancel_a_mined_cohort(self):
        labels, host = ["cancelled_1", "cancelled_2"], self.host
        host.run("configure", "confirmations", "100")  # The root is mined, but never deep enough.
        host.issue(roster=self.roster("cancelled", labels), fails=True)
        self.note("cancelled", labels, self.pending())
        host.run("export", "--school", "north", "--out", host.folder / "early.export")
        host.run("unpack", host.folder / "early.export", "--out", host.folder / "early")
        (file,) = (host.folder / "early" / "unconfirmed").glob(f"*{self.diplomas[labels[0]]}.pdf")
        self.files["cancelled_1"] = file.read_bytes()
        host.run("cancel", self.cohorts["cancelled"], "--school", "north")
        host.run("configure", "confirmations", "")

    def leave_a_cohort_unconfirmed(self):
        """Stop where a crash could: the tree is built, and its root is not sent yet."""
        labels = ["unconfirmed_1", "unconfirmed_2"]
        rows = read_roster(self.roster("unconfirmed", labels).encode(), Options()).rows
        with self.host.site() as site:
            begun = finishing.start(site, get_school(site, "north"), Order(rows, self.staff.email))
            list(rendering.render(site, begun.cohort_id, [0]))
            cohort = site.db.get_one(Cohort, begun.cohort_id)
            issuing._seal_or_give_up(site, cohort)
            assert cohort.root
        self.note("unconfirmed", labels, self.pending())

    def leave_drafts(self):
        preparer = self.portal.staff("preparer")
        self.facts["preparer"] = {"email": preparer.email, "password": preparer.password}
        mended = cells("to_correct") | {"name": "Benjamin Okafor"}
        mended["further"] = f"student_id: {mended.pop('student_id')}"
        reviews = {
            "roster": preparer.upload(self.roster("draft", ["drafted"])),
            "correction": preparer.post_form(
                f"/diplomas/{self.diplomas['to_correct']}/correct", **mended
            ),
            "revocation": preparer.post_form(
                f"/revoke?id={self.diplomas['to_revoke']}", reason="Plagiarism"
            ),
        }
        self.facts["drafts"] = {}
        for name, review in reviews.items():
            self.facts["drafts"][name] = re.fullmatch("/drafts/(.+)", review.request.path)[1]
            assert "have been asked" in preparer.press(review, "Ask for approval").text

    def leave_links(self):
        for name, label in (("sign_in", "plain"), ("siblings_sign_in", "sibling_other")):
            self.portal.visitor().post_form("/student/sign-in", email=cells(label)["email"])
            self.links[name] = self.portal.link(cells(label)["email"])
        dev = self.graduate("two_awards_1")
        self.links["private_address"] = self.offer_private_address(dev, "dev.private@example.org")
        self.staff.post_form("/school/staff", email="invited@example.org", role="preparer")
        self.links["invitation"] = self.portal.link("invited@example.org")
        self.graduate("both_schools")  # Signing in makes a record at each school.

    def write_files(self):
        host = self.host
        (HERE / "receipt.json").write_bytes(self.consenting.page("receipt.json").data)
        (HERE / "my-data.zip").write_bytes(self.consenting.page("my-data.zip").data)
        pyz = self.portal.visitor().get("/diploma-verify.pyz").data
        (HERE / "diploma-verify.pyz").write_bytes(pyz)
        self.facts["listed"], self.facts["downloads"] = {}, {}
        for school in host.owners:
            self.facts["listed"][school] = {"diplomas": host.listed(school)}
            host.run("download", "--school", school, "--out", host.folder / school)
            self.facts["downloads"][school] = {
                path.name: sha256(path.read_bytes()).hexdigest()
                for path in sorted((host.folder / school).iterdir())
            }
        self.facts["sha256"] = {name: sha256(pdf).hexdigest() for name, pdf in self.files.items()}
        self.facts["students"] = {school: {} for school in host.owners}
        for student in self.portal.site.db.scalars(select(Student).order_by(Student.email)):
            self.facts["students"][student.school.slug][student.email] = student.id
        self.portal.site.end_session()

        # The log's anchor is the last transaction, so all that follows sees the same chain.
        host.run("log", "export", "--school", "north", "--out", HERE / "log.jsonl")
        host.run("export", "--school", "north", "--out", HERE / "north.export")
        host.run("backup", "--out", HERE / "host.backup")
        with development_chain(host.data / "chain.sqlite3") as url:
            trust = ["--rpc", url, "--registry", host.registry]
            assert diploma_verify(["sync", *trust, "--out", str(HERE / "registry.snapshot")]) == 0
            checked = host.run("consent", "check", HERE / "receipt.json", *trust, "--json")
        self.facts["consent_matrix"] = json.loads(checked)["matrix"]

        (HERE / "pdfs").mkdir()
        snapshot, self.facts["verdicts"] = Snapshot.load(HERE / "registry.snapshot"), {}
        for label in (*KEPT_PDFS, "cancelled_1"):
            (HERE / "pdfs" / f"{label}.pdf").write_bytes(self.files[label])
            self.facts["verdicts"][label] = verify(self.files[label], [snapshot]).verdict.value


def make_stored(folder):
    for path in HERE.iterdir():
        if path.name not in (".gitattributes", "make.py", "surface.json", "calls.json"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    host = Installation(folder, url=None)
    host.run("deploy")
    host.admit().admit("south", "South College")
    with host.site() as site:
        story = Story(host, DeliveringPortal(host, site))
        story.issue_cohorts()
        story.issue_through_the_api()
        story.correct_and_revoke()
        story.use_students_rights()
        story.cancel_a_mined_cohort()
        story.leave_a_cohort_unconfirmed()
        story.leave_drafts()
        story.leave_links()
        story.write_files()
    pack(host.data)
    write_json("facts.json", story.facts)


def pack(data):
    def anonymous(member):
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    with closing(sqlite3.connect(data / "diploma.sqlite3")) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    assert not list(data.glob("*-wal")), "The database is still open somewhere."
    for path in filter(Path.is_file, data.rglob("*")):
        assert not any(bytes(local) in path.read_bytes() for local in (data.parent, ROOT)), path
    with tarfile.open(HERE / "data.tar.xz", "w:xz") as archive:
        archive.add(data, "data", filter=anonymous)


def write_json(name, value):
    (HERE / name).write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n", "utf-8")


def require_release_1():
    code = [
        "diploma_format",
        "issuer_app",
        "migrations",
        "registry_contract",
        "verifier",
        "wsgi.py",
    ]
    differs = subprocess.run(["git", "diff", "--quiet", COMMIT, "--", *code], cwd=ROOT).returncode
    if differs or not Path(issuer_app.__file__).is_relative_to(ROOT):
        sys.exit(f"This is not release 1's code. Run this in a checkout of {COMMIT}.")


PARTS = {
    "stored": make_stored,
    "surface": lambda folder: write_json("surface.json", surface.describe(folder)),
    "calls": lambda folder: write_json("calls.json", calls.record(folder)),
}

if __name__ == "__main__":
    require_release_1()
    if not sys.argv[1:] or not PARTS.keys() >= set(sys.argv[1:]):
        sys.exit(f"Name the parts to make: {', '.join(PARTS)}.")
    for part in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[part](Path(scratch))
