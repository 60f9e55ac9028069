"""Every diploma's code is issued, revoked and reinstated together with its file."""

import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

from diploma_format import read_diploma
from diploma_format.code import Code
from issuer_app.awards import queries
from tests.diploma_format.render.samples import foreign_pdf
from tests.installation import ROSTER, Installation, link_of, roster_of, row
from tests.releases.running import RELEASE_1
from verifier import Nodes
from verifier.history import DIGEST_KINDS
from verifier.rpc import Node as Rpc
from verifier.syncing import sync


@pytest.fixture
def host(tmp_path, anvil_url):
    return Installation(tmp_path / "host", anvil_url).deploy().admit()


def many(size):
    return roster_of(*(row(f"Student {n}", f"s{n}@example.org") for n in range(size)))


def both(host, diplomas):
    """The verdicts on the files, provided that their codes have the same."""
    assert host.code_verdicts(diplomas) == host.verdicts(diplomas)
    return host.verdicts(diplomas)


def assert_pairs_share_their_events(host, diplomas):
    events = sync(Nodes([host.url], host.registry)).snapshot.events()
    changes = [set(one.digests) for one in events if one.kind in DIGEST_KINDS]
    for one in diplomas:
        read, code = read_diploma(Path(one["file"]).read_bytes()), Code.read(link_of(one))
        for change in changes:
            assert (read.root in change) == (code.root(host.registry) in change)
            assert code.leaf(host.registry) not in change or read.digest in change
            assert (
                read.digest not in change
                or read.digest == read.root
                or code.leaf(host.registry) in change
            )


@pytest.mark.parametrize(("flags", "most"), [([], 82_400), (["--no-code"], 58_000)])
def test_a_cohort_of_256_costs_no_more_than_stated(host, flags, most):
    done = host.issue(*flags, roster=many(256))
    (transaction,) = done["transactions"]
    assert (
        int(Rpc(host.url).request("eth_getTransactionReceipt", transaction)["gasUsed"], 16) <= most
    )
    assert bool(link_of(done["diplomas"][0])) != bool(flags)


def test_every_way_of_revoking_and_reinstating_takes_the_code_along(host):
    diplomas = host.issue(roster=many(258))["diplomas"]
    sample, ids = [*diplomas[:4], diplomas[-1]], [one["id"] for one in diplomas]
    assert both(host, sample) == ["valid"] * 5
    host.revoke(*ids[4:103], diplomas[0]["file"])
    host.as_owner("owner", "revoke", ids[1], "--reason", "By hand")
    corrected = host.correct(diplomas[2], name="Other Name")
    host.erase(diplomas[3]["email"])
    assert both(host, sample) == ["revoked"] * 3 + ["valid"] * 2
    host.revoke(ids[3])
    host.as_owner("owner", "reinstate", *ids[:2], *ids[4:103])
    assert both(host, sample) == ["valid"] * 2 + ["revoked"] * 2 + ["valid"]
    host.revoke("--cohort", diplomas[0]["cohort"])
    assert both(host, [*sample, corrected]) == ["revoked"] * 6
    host.as_owner("owner", "reinstate", "--cohort", diplomas[0]["cohort"])
    assert both(host, [*sample, corrected]) == ["valid"] * 2 + ["revoked"] * 2 + ["valid"] * 2
    assert_pairs_share_their_events(host, [*diplomas, corrected])
    assert "0 changes unknown" in host.run("stolen-key", "--school=north")


@pytest.mark.parametrize("half", ["digest", "leaf", "root", "code root"])
def test_the_reconciler_revokes_the_other_half(host, half):
    diplomas = host.issue()["diplomas"]
    read, code = (
        read_diploma(Path(diplomas[0]["file"]).read_bytes()),
        Code.read(link_of(diplomas[0])),
    )
    halves = {"digest": read.digest, "leaf": code.leaf(host.registry), "root": read.root}
    entry = halves.get(half, code.root(host.registry))
    host.contract.node.transact(
        host.signer(), host.contract.revoke(host.owners["north"].address, [entry])
    )
    host.resume()
    assert both(host, diplomas) == ["revoked"] + ["revoked" if "root" in half else "valid"] * 2
    assert "other half" in host.attempt("doctor").output
    host.as_owner("stolen-key", "--undo")
    assert both(host, diplomas) == ["valid"] * 3


@pytest.mark.parametrize("each", [[], ["--each"]], ids=["root", "each"])
def test_after_a_restore_lost_codes_fall_with_their_files_and_no_others(host, each):
    backup = host.backup()
    first = host.issue(*each)["diplomas"]
    second = host.issue(*each, roster=ROSTER.replace("2026", "2027"))["diplomas"]
    first.sort(key=lambda one: one["digest"])  # As they stand in their transaction.
    host.revoke(first[0]["id"])
    restored = host.restored(backup)
    restored.revoke(first[1]["file"])
    restored.resume()
    assert both(host, first) == ["revoked", "revoked", "valid"]
    with restored.site() as site:
        missing = {one.root: one.id for one in site.db.scalars(queries.missing_cohorts(1))}
    roots = {read_diploma(Path(one["file"]).read_bytes()).root for one in second}
    restored.revoke("--cohort", *(missing[root] for root in roots & missing.keys()))
    assert both(host, [first[2], *second]) == ["valid"] + ["revoked"] * 3
    restored.run("recover", "--school=north", *(one["file"] for one in first))
    restored.revoke(first[2]["id"])
    assert both(host, first) == ["revoked"] * 3


def test_a_design_or_the_school_decides_whether_there_is_a_code_and_where_it_leads(host):
    def page_of(name):
        (diploma,) = host.issue(roster=roster_of(row(name, f"{name}@example.org")))["diplomas"]
        return link_of(diploma) and link_of(diploma).partition("#")[0]

    assert page_of("Ana") == "http://localhost:8000/check"
    assert "without ? or #" in host.run("school", "check-page", "north", "x.example/#a", fails=True)
    host.run("school", "check-page", "north", "north.example/verify.html")
    assert page_of("Ben") == "https://north.example/verify.html"
    host.run("design", "set", host.write("design.toml", 'code = "none"'), "--school=north")
    assert page_of("Chi") is None


def test_own_pdfs_get_their_codes_at_a_spot_or_on_an_added_page(host):
    (pdfs := host.folder / "pdfs").mkdir()
    for number in range(13):
        (pdfs / f"{number}.pdf").write_bytes(foreign_pdf(size=(595, 800 + number)))
    rows = [row(f"Student {n}", f"s{n}@example.org", file=f"{n}.pdf") for n in range(13)]
    said = host.issue("--pdfs", pdfs, "--code-at=500,0", roster=roster_of(*rows), fails=True)
    assert "run off the page" in said
    placed = host.issue(
        "--pdfs", pdfs, "--code-at=-15,-15", "--accept=pdf-name", roster=roster_of(*rows[1:])
    )
    diplomas = [
        *placed["diplomas"],
        *host.issue("--pdfs", pdfs, "--accept=2", roster=roster_of(rows[0]))["diplomas"],
    ]
    assert both(host, diplomas) == ["valid"] * 13
    assert [len(PdfReader(one["file"]).pages) for one in diplomas[-2:]] == [1, 2]
    assert len({Code.read(link_of(one)).root(host.registry) for one in diplomas}) == 2


def test_expiry_is_read_printed_and_judged_and_release_1_stays_on_the_safe_side(host):
    ends = ["", "31 December 2099", "1 January 2020"]
    rows = [
        row(f"Student {n}", f"s{n}@example.org", awarded_on="2019-01-01") | {"Valid until": end}
        for n, end in enumerate(ends)
    ]
    diplomas = host.issue(roster=roster_of(*rows))["diplomas"]
    assert [one["expires_on"] for one in diplomas] == [None, "2099-12-31", "2020-01-01"]
    assert both(host, diplomas) == ["valid", "valid", "expired"]
    assert "31 December 2099" in PdfReader(diplomas[1]["file"]).pages[0].extract_text()
    old = [
        sys.executable,
        "-I",
        RELEASE_1 / "diploma-verify.pyz",
        "--trust",
        host.data / "trust.json",
    ]
    exits = [
        subprocess.run([*old, one["file"]], capture_output=True).returncode for one in diplomas
    ]
    assert exits == [0, 3, 3]
    early = roster_of(row(expires_on="2020-01-01"))
    assert "before it is awarded" in host.issue(roster=early, fails=True)
