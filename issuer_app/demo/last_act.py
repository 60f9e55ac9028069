"""The demo's last act: a facilitator vanishes, and nobody needs it.

It is played by a second facilitator on the same chain, so that the demo's own stays usable.
"""

import shutil
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Sequence
from pathlib import Path
from secrets import token_urlsafe
from typing import TYPE_CHECKING

from issuer_app.awards import naming
from issuer_app.chain import keys, transactions
from issuer_app.demo import story
from issuer_app.demo.story import A_COPY, REVOKED, VALID, Say
from issuer_app.exports import envelope, exporting, importing
from issuer_app.installation import registry_setup
from issuer_app.installation.site import Site
from issuer_app.issuing import foreground
from issuer_app.schools import services as schools
from issuer_app.schools import signers

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

_PROFILE = schools.Profile("Sample College", "https://college.example")
_EXPORT = "college.export"


def play(say: Say, nodes: Sequence[str]) -> None:
    owner, passphrase = keys.new_key(), token_urlsafe()
    say("", f"Last act. Another facilitator hosts {_PROFILE.name}, which issues and exports.")
    with tempfile.TemporaryDirectory() as name:
        stage = Path(name)
        old = _host_and_export(stage, nodes, owner.address, passphrase)
        _fetch_verifier_and_stop_portal(say, stage)
        shutil.rmtree(stage / "facilitator")
        say("That facilitator's portal is killed, and its database and keys are deleted.")

        verifier = [str(stage / "diploma-verify.pyz"), "--trust", str(stage / "trust.json")]
        story.employer_checks(say, verifier, old, VALID, "an old diploma, as before")
        story.employer_checks(say, verifier, story.scan_of(old, stage), A_COPY, "its scan")
        new = _carry_on(say, stage, owner, passphrase, old)
        story.employer_checks(say, verifier, old, REVOKED, "the old diploma again")
        story.employer_checks(say, verifier, new, VALID, "the new diploma")


def _host_and_export(stage: Path, nodes: Sequence[str], owner: str, passphrase: str) -> Path:
    with Site(stage / "facilitator", create=True) as site:
        registry_setup.use_nodes(site.settings, nodes, public_rpc=nodes)
        registry_setup.deploy(site, development=True)
        school = story.admit(site, "college", _PROFILE, owner)
        (old,) = story.issue(site, school, story.graduates()[:1], stage)
        with (stage / _EXPORT).open("wb") as target:
            exporting.export(site, school, passphrase, target, story.BY)
    return old


def _fetch_verifier_and_stop_portal(say: Say, stage: Path) -> None:
    port = story.free_port(0)
    serve = ["--data", str(stage / "facilitator"), "serve", "--workers=0", "--port", str(port)]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [sys.executable, "-m", "issuer_app", *serve]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as portal:  # noqa: S603
        try:
            if portal.stdout:
                portal.stdout.readline()  # Printed once it listens.
            for name in ("diploma-verify.pyz", "trust.json"):
                with direct.open(f"http://127.0.0.1:{port}/{name}") as download:
                    (stage / name).write_bytes(download.read())
        finally:
            portal.kill()
    say("An employer downloads the verifier and the trust file from its portal.")


def _carry_on(say: Say, stage: Path, owner: "LocalAccount", passphrase: str, old: Path) -> Path:
    with Site(stage / "college", create=True) as site:
        with envelope.opened(envelope.EXPORT, stage / _EXPORT, passphrase) as contents:
            school = importing.import_school(site, contents, passphrase, (), None).school
        site.settings.development = True
        with site.transaction():
            signer = signers.make(site.db, site.vault, school)
        transactions.transact(
            site.database, site.chain, owner, site.chain.registry.set_signer(school.address, signer)
        )
        target = naming.target_of_file(site.db, site.chain, school, old.read_bytes())
        foreground.revoke(site, school, target, "Demonstration", story.BY)
        (new,) = story.issue(site, school, story.graduates()[1:2], stage)
    say(
        "",
        "The school imports its export into its own installation and replaces its signer.",
        "Then it revokes the old diploma and issues a new one.",
    )
    return new
