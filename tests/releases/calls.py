"""A script of ordinary calls to the command and the API, whose answers must not change.

Calls that release 1 answered wrongly are left out, so that mending them breaks nothing here.
"""

import io
import json
import re
import shutil
from collections import Counter
from contextlib import contextmanager

from eth_account import Account
from reportlab.pdfgen.canvas import Canvas

from tests.releases.running import development_chain, diploma, output_of, portal_of, post_form

HEADER = "name,email,qualification,awarded_on,student_id"
ANA = "Ana Silva,ana@example.org,BSc Physics,2025-06-25,00101"
BEN = "Ben Okafor,ben@example.org,BA History,2025-06-25,00102"
CLEO = 'Cléo Varga,cleo@example.org,"BA Art, Design",2025-06-25,00103'
DEV = "Dev Rao,dev@example.org,BSc Biology,2025-06-25,00104"
UNKNOWN_ID = "00000-00000-00000-00000"

_PLACEHOLDERS = {
    r"\b\w{5}-\w{5}-\w{5}-\w{5}\b": "<id>",
    r"/progress/\S+?\.[0-9a-f]{32}": "/progress/<token>",
    r"\b(0x)?[0-9a-f]{64}\b": "<hash>",
    r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ": "<time>",
}


class Caller:
    """Makes calls for the school `north`, and keeps their answers."""

    def __init__(self, folder, app):
        self.folder, self.data = folder, folder / "data"
        self._answers, self._names, self._versions = {}, {str(folder): "<folder>"}, Counter()
        self.ids, self.cohorts = {}, {}
        self._client = app.test_client()
        self._token = self._new_token()

    def run(self, name, *arguments):
        result = diploma(self.data, *arguments, "--school", "north")
        if "--json" in arguments and result.exit_code == 0:
            printed = {"json": json.loads(result.stdout)}
        else:
            printed = {"lines": result.stdout.splitlines()}
        self._keep(name, {"exit": result.exit_code, **printed})
        if arguments[0] in ("issue", "resume"):
            self._name_new_diplomas()

    def issue(self, name, rows, *options, header=HEADER):
        self.run(name, "issue", self.roster(rows, header), *options)

    def roster(self, rows, header=HEADER):
        path = self.folder / "roster.csv"
        path.write_text("\n".join([header, *rows, ""]), "utf-8")
        return path

    def request(self, name, path, body=None, *, key=None, token=None, method=None):
        """Call the API: a POST if there is a body. Gives the answer's JSON."""
        headers = {"Authorization": f"Bearer {token or self._token}"} if token != "" else {}
        headers |= {"Idempotency-Key": key} if key else {}
        response = self._client.open(
            f"/api/v1{path}",
            method=method or ("GET" if body is None else "POST"),
            headers=headers,
            **({"data": body} if isinstance(body, str) else {"json": body}),
            content_type=None if body is None else "application/json",
        )
        answer = {"status": response.status_code, "type": response.mimetype}
        if response.is_json:
            answer["json"] = dict(response.json)
            if answer["json"].get("next"):
                answer["json"]["next"] = "<cursor>"
        else:
            answer["starts"] = response.data[:5].decode("latin-1")
        self._keep(name, answer)
        if response.status_code == 202:
            self._name_new_diplomas()
        return response.json

    def answers(self):
        """The answers so far, with a placeholder for all that differs from run to run."""
        text = json.dumps(self._answers, ensure_ascii=False)
        for value, placeholder in self._names.items():
            text = text.replace(value, placeholder)
        for pattern, placeholder in _PLACEHOLDERS.items():
            text = re.sub(pattern, placeholder, text)
        return json.loads(text)

    def _keep(self, name, answer):
        assert name not in self._answers, name
        self._answers[name] = answer

    def _name_new_diplomas(self):
        """Name each after its holder, as `ana 1`, so that further output cannot shift a name."""
        listed = json.loads(output_of(self.data, "list", "--school", "north", "--json"))
        for one in listed["diplomas"]:
            if one["id"] not in self._names:
                holder = one["email"].partition("@")[0]
                self._versions[holder] += 1
                label = f"{holder} {self._versions[holder]}"
                self.ids[label], self.cohorts[label] = one["id"], one["cohort"]
                self._names[one["id"]] = f"<{label}>"
                self._names.setdefault(one["cohort"], f"<cohort of {label}>")
            if one["digest"]:
                self._names[one["digest"]] = f"<digest of {self._names[one['id']][1:-1]}>"

    def _new_token(self):
        """Only the portal's pages make a token."""
        email, browser = "it@example.org", self._client.application.test_client()
        password = output_of(self.data, "staff", "add", email, "--school", "north").split()[-1]
        post_form(browser, "/sign-in", email=email, password=password)
        page = post_form(browser, "/school/tokens", label="SIS")
        return re.search(r"diploma_[\w-]{43}", page.text)[0]


@contextmanager
def new_installation(folder):
    """Set up a chain, a registry and the school `north`, and give a `Caller` for them."""
    data, owner = folder / "data", Account.create().address
    with development_chain() as url:
        output_of(data, "deploy", "--rpc", url, "--public-rpc", url)
        output_of(data, "school", "admit", "north", "--name", "North University", "--owner", owner)
        output_of(data, "agreement", "--school", "north", "--accept", "A. Registrar")
        with portal_of(data) as app:
            yield Caller(folder, app)


def record(folder):
    """Play the script on a new installation, and give the answers by the name of each call."""
    with new_installation(folder) as caller:
        play(caller)
        return caller.answers()


def play(caller):
    _issue(caller)
    _issue_with_options(caller)
    _list_and_download(caller)
    _revoke(caller)
    _api_issue(caller)
    _api_read(caller)
    _api_change(caller)
    _api_errors(caller)
    _erase(caller)
    _stolen_key(caller)


def _issue(caller):
    out, first = caller.folder / "out", [ANA, BEN, CLEO]
    caller.run("list an empty school", "list", "--json")
    caller.issue("dry run", first, "--dry-run")
    caller.issue("dry run as JSON", first, "--dry-run", "--json")
    caller.issue("issue", first, "--json", "--out", out)
    caller.issue("the same roster", first)
    caller.issue("the same roster as JSON", first, "--json")
    caller.issue("dry run of a longer roster", [*first, DEV], "--dry-run", "--json")
    caller.issue("a longer roster", [*first, DEV], "--out", out)
    caller.issue("a second award", ["Ana Silva,ana@example.org,MSc Optics,2025-09-12,00101"])

    header = HEADER.removesuffix(",student_id")
    rows = ["Eva Kiss,eva@example.org,BA Music,2025-07-03"]
    rows += ["Finn Roe,finn@example.org,BA Music,2025-07-03"]
    caller.issue("no student numbers", rows, "--json", header=header)
    caller.issue("no student numbers again", rows, "--json", header=header)
    caller.issue("a repeated row", ["Gus Hale,gus@example.org,BA Law,2025-07-03,00105"] * 2)

    bad = [
        "Hal Ng,not-an-address,BA,2025-07-03,00106",
        "Ida Oz,ida@example.org,BA,2025-02-30,00107",
    ]
    caller.issue("a bad roster", bad, "--json")
    unclear = ["Jo Park,jo@example.org,BA Film,03/04/2025,00108"]
    caller.issue("an unclear date", unclear)
    caller.issue("a date order", unclear, "--date-order", "dmy", "--dry-run", "--json")
    caller.run("a missing roster", "issue", caller.folder / "missing.csv")


def _issue_with_options(caller):
    rows = ["Kai Wolf,kai@example.org,PhD Logic,2025-09-12,00109"]
    rows += ["Lea Roth,lea@example.org,PhD Logic,2025-09-12,00110"]
    caller.issue("each by itself", rows, "--each", "--json")

    similar, header = [f"{DEV},With merit"], f"{HEADER},honours"
    caller.issue("a similar row", similar, header=header)
    caller.issue("a similar row allowed", similar, "--allow-similar", "--json", header=header)

    mended, replaces = [BEN.replace("Ben ", "Benjamin ")], ["--replaces", caller.ids["ben 1"]]
    caller.issue("a correction of two rows", [*mended, ANA], *replaces)
    caller.issue("a correction of an unknown id", mended, "--replaces", UNKNOWN_ID)
    caller.issue("a correction", mended, *replaces, "--json")
    caller.issue("the same correction", mended, *replaces, "--json")

    finished = caller.folder / "finished"
    finished.mkdir()
    canvas = Canvas(pdf := io.BytesIO())
    canvas.drawString(100, 700, "Transcript of Mia Lund")
    canvas.save()
    (finished / "mia.pdf").write_bytes(pdf.getvalue())
    rows, header = (
        ["Mia Lund,mia@example.org,Transcript,2025-09-12,00111,mia.pdf"],
        f"{HEADER},file",
    )
    caller.issue("attest", rows, "--pdfs", finished, "--json", header=header)
    caller.issue("attest again", rows, "--pdfs", finished, header=header)
    rows = ["Nils Ek,nils@example.org,Transcript,2025-09-12,00112,nils.pdf"]
    caller.issue("attest a missing file", rows, "--pdfs", finished, header=header)


def _list_and_download(caller):
    out = ["--out", caller.folder / "downloads"]
    caller.run("list", "list")
    caller.run("list as JSON", "list", "--json")
    caller.run("download all", "download", *out)
    caller.run("download two", "download", caller.ids["ana 1"], caller.ids["mia 1"], *out)
    caller.run("download an unknown id", "download", UNKNOWN_ID, *out)


def _revoke(caller):
    ids, reason = caller.ids, ["--reason", "Misconduct"]
    (file,) = (caller.folder / "downloads").glob(f"*{ids['gus 1']}.pdf")
    for name, targets in {
        "by id": [ids["cleo 1"]],
        "by file": [file],
        "a cohort": ["--cohort", caller.cohorts["eva 1"]],
        "a cohort without a root": ["--cohort", caller.cohorts["kai 1"]],
    }.items():
        caller.run(f"revoke {name}", "revoke", *targets, *reason)
        caller.run(f"revoke {name} again", "revoke", *targets, *reason)
    caller.run("revoke an unknown id", "revoke", UNKNOWN_ID, *reason)
    caller.run("revoke nothing", "revoke", *reason)
    caller.run("revoke without a reason", "revoke", ids["ana 1"])
    caller.issue("a revoked row", [CLEO])
    caller.issue("a revoked row as JSON", [CLEO], "--json")
    caller.issue("reissue", [CLEO], "--reissue", "--json")
    caller.issue("reissue again", [CLEO], "--reissue", "--json")
    caller.run("cancel a confirmed cohort", "cancel", caller.cohorts["ana 1"])
    caller.run("cancel an unknown cohort", "cancel", UNKNOWN_ID)
    caller.run("resume with nothing waiting", "resume")
    caller.run("list after revoking", "list")


def _award(name, number, **changes):
    return {
        "name": name,
        "email": f"{name.split()[0].lower()}@example.org",
        "qualification": "Master of Laws",
        "awarded_on": "2025-10-01",
        **({"fields": {"student_id": number}} if number else {}),
        **changes,
    }


OLGA, PAUL, RITA = _award("Olga Pohl", "00201"), _award("Paul Ray", "00202"), _award("Rita Sen", "")


def _api_issue(caller):
    request, body = caller.request, {"diplomas": [OLGA, PAUL, RITA]}
    request("API issue", "/diplomas", body, key="autumn")
    olga, cohort = f"/diplomas/{caller.ids['olga 1']}", f"/cohorts/{caller.cohorts['olga 1']}"
    request("API pending diploma", olga)
    request("API pending PDF", f"{olga}/pdf")
    request("API revoke a pending diploma", f"{olga}/revocation", {"reason": "Too soon"})
    request("API waiting cohort", cohort)
    request("API the same key while pending", "/diplomas", body, key="autumn")
    caller.run("resume issuing", "resume")
    request("API confirmed cohort", cohort)
    request("API the same key", "/diplomas", body, key="autumn")
    request("API the same key with another body", "/diplomas", {"diplomas": [OLGA]}, key="autumn")
    request("API the same key with another path", f"{olga}/correction", OLGA, key="autumn")
    request("API the same awards without a key", "/diplomas", body)

    request("API issue to cancel", "/diplomas", {"diplomas": [_award("Sam Toth", "00203")]})
    caller.run("cancel a waiting cohort", "cancel", caller.cohorts["sam 1"])
    request("API cancelled cohort", f"/cohorts/{caller.cohorts['sam 1']}")
    request("API cancelled diploma", f"/diplomas/{caller.ids['sam 1']}")


def _api_read(caller):
    request, olga = caller.request, f"/diplomas/{caller.ids['olga 1']}"
    request("API diploma", olga)
    request("API PDF", f"{olga}/pdf")
    request("API list by address", "/diplomas?email=Ana@example.org")
    request("API list by an unknown address", "/diplomas?email=nobody@example.org")
    pages = f"/diplomas?cohort={caller.cohorts['olga 1']}&limit=2"
    after = request("API first page", pages)["next"]
    request("API last page", f"{pages}&after={after}")


def _api_change(caller):
    request = caller.request
    olga, paul = (f"/diplomas/{caller.ids[label]}" for label in ("olga 1", "paul 1"))
    mended, reason = {**OLGA, "name": "Olga Pöhl"}, {"reason": "Misconduct"}
    request("API correct nothing", f"{olga}/correction", OLGA)
    request("API correct", f"{olga}/correction", mended, key="mend")
    request("API revoke", f"{paul}/revocation", reason, key="revoke")
    caller.run("resume correcting and revoking", "resume")
    request("API correct with the same key", f"{olga}/correction", mended, key="mend")
    request("API corrected diploma", olga)
    request("API correct the old one again", f"{olga}/correction", {**OLGA, "name": "Olga Poehl"})
    request("API revoke with the same key", f"{paul}/revocation", reason, key="revoke")
    request("API correct a revoked diploma", f"{paul}/correction", {**PAUL, "name": "Paul Rey"})
    request("API a revoked award", "/diplomas", {"diplomas": [PAUL]})
    request("API revoke again", f"{paul}/revocation", reason)
    caller.run("resume a repeated revocation", "resume")
    request("API reissue", "/diplomas", {"diplomas": [PAUL], "reissue": True, "each": True})
    similar = {"diplomas": [{**RITA, "fields": {"honours": "With merit"}}], "allow_similar": True}
    request("API a similar award allowed", "/diplomas", similar)
    caller.run("resume two cohorts", "resume")
    request("API list", "/diplomas")


def _api_errors(caller):
    request, unknown = caller.request, f"/diplomas/{UNKNOWN_ID}"
    request("API no token", "/diplomas", token="")
    request("API wrong token", "/diplomas", token="diploma_wrong")
    request("API unknown diploma", unknown)
    request("API unknown PDF", f"{unknown}/pdf")
    request("API correct an unknown diploma", f"{unknown}/correction", OLGA)
    request("API revoke an unknown diploma", f"{unknown}/revocation", {"reason": "None"})
    request("API unknown cohort", f"/cohorts/{UNKNOWN_ID}")
    request("API unknown route", "/nothing")
    request("API wrong method", "/diplomas", method="DELETE")
    request("API limit out of range", "/diplomas?limit=0")
    request("API malformed JSON", "/diplomas", "{")
    request("API no awards", "/diplomas", {"diplomas": []})
    request("API no reason", f"/diplomas/{caller.ids['ana 1']}/revocation", {})
    incomplete = {key: value for key, value in OLGA.items() if key != "qualification"}
    request("API missing field", "/diplomas", {"diplomas": [incomplete]})
    bad = [_award("Tom Uhl", "00204", email="tom"), _award("Una Vik", "", awarded_on="2025-02-30")]
    request("API bad rows", "/diplomas", {"diplomas": bad})


def _erase(caller):
    ana = f"/diplomas/{caller.ids['ana 1']}"
    caller.run("erase without confirming", "erase", "ana@example.org")
    caller.run("erase", "erase", "ana@example.org", "--yes")
    caller.request("API erased diploma", ana)
    caller.request("API erased PDF", f"{ana}/pdf")
    caller.request("API list an erased student", "/diplomas?email=ana@example.org")
    caller.run("revoke an erased diploma", "revoke", caller.ids["ana 1"], "--reason", "Misconduct")
    caller.run("erase an unknown address", "erase", "nobody@example.org", "--yes")
    caller.run("erase nobody", "erase", "--yes")
    caller.run("erase everyone", "erase", "--everyone", "--yes")
    caller.run("list after erasing", "list", "--json")


def _stolen_key(caller):
    caller.run("stolen key with nothing to find", "stolen-key", "--json")
    copy = shutil.copytree(caller.data, caller.folder / "copy")
    roster = caller.roster(["Vic West,vic@example.org,BA Forgery,2025-10-01,00301"])
    one_entry = ["--no-code"] * ("--no-code" in output_of(copy, "issue", "--help"))
    output_of(copy, "issue", roster, "--school", "north", *one_entry)
    caller.run("stolen key after a copy has issued", "stolen-key", "--json")
