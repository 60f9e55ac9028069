"""An installation, driven through the `diploma` command in this process."""

import csv
import io
import json
import os
import re
import zipfile
from pathlib import Path

from click.testing import CliRunner
from eth_account import Account

from diploma_format.code import links_in
from issuer_app.cli import main
from issuer_app.installation.site import Site
from issuer_app.schools.services import get_school, working_signer
from registry_contract.client import Node, Registry
from tests.processes import run
from tests.tools import require
from verifier import Nodes, verify_all
from verifier.codes import verify_codes
from verifier.verdicts import DEFAULT_MAX_AGE

PASSPHRASE = "correct horse battery staple"
ROSTER = """name,email,qualification,awarded_on,student_id
Élodie Marchand,elodie@example.org,MSc R&D <Chemistry>,2026-06-25,00017
Lee Min,lee1@example.org,"BA Art, Design",2026-07-03,00018
Lee Min,lee2@example.org,"BA Art, Design",2026-07-03,00019
"""


def roster_of(*rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def row(name="Ana Silva", email="ana@example.org", qualification="BSc", **more):
    return {
        "name": name,
        "email": email,
        "qualification": qualification,
        "awarded_on": "2026-06-25",
        **more,
    }


def link_of(diploma):
    """The link that is printed on a listed diploma or a file's bytes, if there is one."""
    file = Path(diploma["file"]).read_bytes() if isinstance(diploma, dict) else diploma
    return next(iter(links_in(file)), None)


class Installation:
    """`folder` holds the data folder and, beside it, the files that a person would keep."""

    def __init__(self, folder, url):
        self.folder, self.url, self.data = folder, url, folder / "data"
        folder.mkdir(exist_ok=True)
        self.owners = {}

    def run(self, *arguments, fails=False, passphrase=PASSPHRASE):
        """What the command printed to standard output or, if it fails, everything."""
        outcome = self.attempt(*arguments, passphrase=passphrase, timeout=0.3 if fails else 30)
        assert bool(outcome.exit_code) == fails, outcome.output
        return outcome.output if fails else outcome.stdout

    def attempt(self, *arguments, passphrase=PASSPHRASE, timeout=30):
        """Run a command that may or may not fail."""
        words = [os.fspath(word) for word in ("--data", self.data, *arguments)]
        env = {"DIPLOMA_PASSPHRASE": passphrase, "DIPLOMA_TIMEOUT": str(timeout)}
        return CliRunner().invoke(main, words, env=env, catch_exceptions=False)

    def deploy(self):
        self.run("deploy", "--rpc", self.url, "--public-rpc", self.url)
        return self

    def admit(self, slug="north", name="North University"):
        owner = self.owners[slug] = Account.create()
        self.run("school", "admit", slug, "--name", name, "--owner", owner.address)
        self.run("agreement", "--school", slug, "--accept", "A. Registrar")
        return self

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def key_file(self, account):
        return self.write(f"{account.address}.key", account.key.hex())

    def issue(self, *options, roster=ROSTER, school="north", fails=False):
        path = roster if isinstance(roster, Path) else self.write("roster.csv", roster)
        arguments = ["issue", path, "--school", school, "--out", self.folder / "out", "--json"]
        output = self.run(*arguments, *options, fails=fails)
        return output if fails else json.loads(output)

    def correct(self, diploma, *options, fails=False, **changes):
        """Correct a diploma with a roster of one row, and give the diploma that results."""
        row = {key: diploma[key] for key in ("name", "email", "qualification", "awarded_on")}
        roster = roster_of(row | diploma["fields"] | changes)
        done = self.issue("--replaces", diploma["id"], *options, roster=roster, fails=fails)
        return done if fails else done["diplomas"][0]

    def erase(self, *whom, fails=False):
        return self.run("erase", *whom, "--school", "north", "--yes", fails=fails)

    def resume(self):
        return self.run("resume", "--school", "north")

    def restored(self, backup, name="restored"):
        """A new installation from a backup of this one."""
        copy = Installation(self.folder / name, self.url)
        copy.owners = self.owners
        copy.run("restore", backup)
        return copy

    def backup(self, name="backup"):
        self.run("backup", "--out", self.folder / name)
        return self.folder / name

    def revoke(self, *targets, school="north", fails=False):
        return self.run(
            "revoke", *targets, "--school", school, "--reason", "Misconduct", fails=fails
        )

    def as_owner(self, *arguments, school="north", fails=False):
        key = self.key_file(self.owners[school])
        return self.run(*arguments, "--school", school, "--key", key, fails=fails)

    def signer(self, school="north"):
        """The key that a thief would take."""
        with self.site() as site:
            return working_signer(site, get_school(site.db, school))

    @property
    def contract(self):
        return Registry(Node(self.url), self.registry)

    def listed(self, school="north"):
        return json.loads(self.run("list", "--school", school, "--json"))["diplomas"]

    @property
    def registry(self):
        return json.loads((self.data / "settings.json").read_text())["registry"]

    def verdicts(self, diplomas):
        files = [one["file"] if isinstance(one, dict) else one for one in diplomas]
        return [one.verdict.value for one in verify_all(files, [Nodes([self.url], self.registry)])]

    def code_verdicts(self, diplomas):
        sources, links = [Nodes([self.url], self.registry)], [*map(link_of, diplomas)]
        return [one.verdict.value for one in verify_codes(links, sources, DEFAULT_MAX_AGE)]

    def site(self):
        return Site(self.data)

    def stored_bytes(self):
        """All that the installation keeps: its files, and a dump of a PostgreSQL database."""
        files = b"".join(path.read_bytes() for path in self.data.rglob("*") if path.is_file())
        url = json.loads((self.data / "settings.json").read_text())["database_url"]
        dump = run(require("pg_dump"), url) if url else ""
        dump = re.sub(r"(?m)^\\(un)?restrict .*", "", dump)  # A random line in each dump.
        binary = (bytes.fromhex(one) for one in re.findall(r"\\\\x([0-9a-f]+)", dump))
        return b"\n".join([files, dump.encode(), *binary])


def readable_in(data):
    """All that can be read in a file without a key, also inside ZIP files within it."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = (name.encode() + readable_in(archive.read(name)) for name in archive.namelist())
        return b"\n".join([data, *members])
