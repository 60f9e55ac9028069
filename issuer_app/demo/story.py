"""The demo's first act: a school issues and revokes, and an employer checks. Safe to repeat."""

import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from importlib.resources import files as package_files
from pathlib import Path

from issuer_app.awards import files, handing_out, naming, queries
from issuer_app.chain import keys, transactions
from issuer_app.core.errors import Refusal
from issuer_app.installation import registry_setup
from issuer_app.installation.site import Site
from issuer_app.issuing import agreement, foreground, planning
from issuer_app.issuing.orders import Order
from issuer_app.rosters.reader import read_roster
from issuer_app.rosters.rows import Row
from issuer_app.schools import services as schools
from issuer_app.schools.models import School
from verifier import Verdict
from verifier.wording import CODE_HEADLINES, HEADLINES, count

Say = Callable[..., None]
"""Prints lines for whoever watches the demo."""

VALID, REVOKED = HEADLINES[Verdict.VALID], HEADLINES[Verdict.REVOKED]
A_COPY = f"A copy. {CODE_HEADLINES[Verdict.VALID]}"

SLUG = "demo"
BY = "the demo"
PROFILE = schools.Profile("Example University", "https://example.edu", "registry@example.edu")


def set_up(say: Say, site: Site, rpc: str | None) -> School:
    if site.settings.registry is None:
        site.settings.demo = True
        nodes = [rpc] if rpc else []
        registry_setup.use_nodes(site.settings, nodes, public_rpc=nodes)
        if not rpc:
            site.settings.chain_port = free_port(site.settings.chain_port)
        say(f"Deployed registry {registry_setup.deploy(site, development=True)}.")
    elif not site.settings.demo or (rpc and site.settings.rpc != [rpc]):
        raise Refusal(f"{site.folder} is in use for something else. Give the demo its own --data.")
    else:
        say(f"Using registry {site.chain.registry.address}.")

    school = schools.find_school(site.db, SLUG)
    if school is None or site.chain.registry.issuer(school.address) is None:
        return admit(site, SLUG, PROFILE, school.address if school else _new_owner(say))
    return school


def admit(site: Site, slug: str, profile: schools.Profile, owner: str) -> School:
    transactions.transact(
        site.database,
        site.chain,
        registry_setup.kept_registrar(site),
        schools.admission(site, slug, profile, owner),
    )
    school = schools.get_school(site.db, slug)
    with site.transaction():
        agreement.accept(site.db, school, BY)
    return school


def graduates() -> list[Row]:
    return read_roster(package_files(__package__).joinpath("graduates.csv").read_bytes()).rows


def issue(site: Site, school: School, rows: Sequence[Row], out: Path) -> list[Path]:
    started = foreground.start(site, school, Order(rows, BY))
    foreground.finish(site, started)
    out.mkdir(parents=True, exist_ok=True)
    diplomas = queries.in_order(site.db, school, started.diploma_ids)
    return files.write_files(out, handing_out.many(site, school.id, diplomas, BY))


def issue_and_check(say: Say, site: Site, school: School, out: Path) -> None:
    rows = graduates()
    new = len(planning.plan(site, school, Order(rows, BY)).new_diplomas)
    good, *_, withdrawn = issue(site, school, rows, out)
    say(f"{count(len(rows), 'diploma')} of made-up graduates, {new} newly issued.")

    target = naming.target_of_file(site.db, site.chain, school, withdrawn.read_bytes())
    foreground.revoke(site, school, target, "Demonstration", BY)
    say(f"The diploma of {rows[-1].name} is revoked.")

    source = ["-m", "verifier", "--rpc", *site.chain.urls, "--registry", site.chain.identity[1]]
    with tempfile.TemporaryDirectory() as folder:
        tampered = Path(folder, "tampered.pdf")
        tampered.write_bytes(good.read_bytes().replace(b'"Master of', b'"Doctor of'))
        employer_checks(say, source, good, VALID, "a good diploma")
        employer_checks(say, source, tampered, A_COPY, "a copy changed to a doctorate")
        employer_checks(say, source, scan_of(good, Path(folder)), A_COPY, "a scan of the good one")
        employer_checks(say, source, withdrawn, REVOKED, "the revoked diploma")


def employer_checks(say: Say, verifier: Sequence[str], pdf: Path, expected: str, what: str) -> None:
    """Run the verifier as its own process, and stop the demo unless it says what it should."""
    command = [sys.executable, *verifier, pdf.name]
    say("", f"An employer checks {what}:")
    shown = subprocess.run(command, cwd=pdf.parent, capture_output=True, encoding="utf-8")  # noqa: S603
    say(*(f"  {line}" for line in (shown.stdout + shown.stderr).splitlines()))
    if not shown.stdout.startswith(f"{pdf.name}: {expected.upper()}\n"):
        raise Refusal(f"The demo expected the answer “{expected}”.")


def scan_of(pdf: Path, folder: Path) -> Path:
    from issuer_app.demo.scans import scanned

    return files.write_file(folder / "scan.jpg", scanned(pdf.read_bytes()))


def free_port(preferred: int) -> int:
    try:
        probe = socket.create_server(("127.0.0.1", preferred))
    except OSError:
        probe = socket.create_server(("127.0.0.1", 0))
    with probe:
        return int(probe.getsockname()[1])


def _new_owner(say: Say) -> str:
    owner = keys.new_key()
    say(
        f"Admitting {PROFILE.name} as school `{SLUG}`. Its owner key, shown once and not kept:",
        f"  0x{bytes(owner.key).hex()}",
    )
    return owner.address
