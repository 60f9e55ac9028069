"""The zip app and the page judge codes alike, from a node and from a snapshot."""

import json
import random
from datetime import date

import pytest
from playwright.sync_api import expect

from diploma_format.code import Code, links
from tests.chains import linked_pdf
from tests.tools import ROOT
from tests.verifier.standalone.verifiers import Choice, written
from verifier.standalone import build_page
from verifier.syncing import sync
from verifier.trust import TrustedRegistry

VECTORS = json.loads((ROOT / "docs" / "code-vectors.json").read_bytes())
DETAILS = {
    "honours": "<b>Merit</b>",
    "2024": "\u202eA",
    "__proto__": "",
    "ects_gpa": "😀",
    "é": "x",
}


@pytest.fixture(scope="module")
def cases(shared_world):
    world = shared_world
    whole = world.coded(recipient_name="\ufeff李 Zoe\u0308", details=DETAILS)[1]
    revoked, uprooted = world.coded()[1], world.coded()[1]
    world.revoke_code(revoked)
    world.revoke_code(uprooted, whole_tree=True)
    return [
        (whole, "valid"),
        (Code.read(whole).showing(["2024", "é"]).link(), "valid"),
        (world.coded(expires_on=date(2001, 1, 1))[1], "expired"),
        (world.coded(expires_on=date(9999, 12, 31), awarded_on=date(1, 1, 1))[1], "valid"),
        (revoked, "revoked"),
        (uprooted, "revoked"),
        (Code.read(whole)._replace(qualification="PhD").link(), "not_registered"),
        ("https://example.edu/check", "not_a_diploma"),
        *((one["digits"], "untrusted_registry") for one in VECTORS["codes"]),
        *(
            (one["text"].replace("\r\n", " ").replace("\n", " "), verdict)
            for one in VECTORS["texts"]
            for verdict in [
                {"malformed": "not_a_diploma", "newer": "undetermined"}.get(
                    one["gives"], "untrusted_registry"
                )
            ]
        ),
    ]


@pytest.fixture(params=["node", "snapshot"])
def choice(request, cases, shared_world, online, folder):
    if request.param == "node":
        return online
    shared_world.rpc("evm_mine")
    return Choice(
        snapshots=[written(folder / "codes.snapshot", sync(*shared_world.sources).snapshot.data)]
    )


def test_each_code_gets_its_verdict_in_the_same_words(cases, choice, pyz, page):
    texts, verdicts = zip(*cases, strict=True)
    reports = pyz.check_codes(texts, choice)
    assert tuple(one.verdict for one in reports) == verdicts
    assert page.check_codes(texts, choice) == reports


def test_changed_codes_in_copies_are_judged_alike_and_never_valid_with_other_fields(
    cases, choice, pyz, page
):
    chance, real = random.Random(1), [Code.read(link).to_bytes() for link, _ in cases[:2]]
    files = {}
    for number in range(200):
        data, at = chance.choice(real), chance.randrange(4, 200)
        graft = chance.choice(
            [chance.randbytes(1), b"", b"\x80", chance.choice(real)[at : at + 30]]
        )
        data = data[:at] + graft + data[at + chance.choice([len(graft), 1]) :]
        digits = links.to_digits(data[:2] + len(data).to_bytes(2) + data[4:])
        files[f"{number}.pdf"] = (
            b"%%PDF-1.7\n/URI(https://example.edu/#%b)\n%%%%EOF" % digits.encode()
        )
    reports = pyz.check(files, choice)
    assert page.check(files, choice) == reports
    genuine = [one.lines for one in pyz.check_codes([link for link, _ in cases[:2]], choice)]
    assert all(one.lines[1:] in genuine for one in reports.values() if one.verdict == "copy, valid")
    assert {"copy, not_registered", "copy, not_a_diploma"} <= {
        one.verdict for one in reports.values()
    }


def test_attested_and_expired_files_and_several_codes_read_alike(
    shared_world, cases, online, pyz, page
):
    def attested(record, link):
        return b"%PDF-1.4\nstartxref\n1\n%%EOF\n" + linked_pdf(record, link)

    files = {
        "attested.pdf": shared_world.coded(attested)[0],
        "expired.pdf": shared_world.coded(expires_on=date(2001, 1, 1))[0],
        "two.pdf": f"%PDF-/URI({cases[0][0]})/URI({cases[4][0]})%%EOF".encode(),
    }
    reports = pyz.check(files, online)
    assert page.check(files, online) == reports
    assert [one.verdict for one in reports.values()] == ["valid", "expired", "copy, revoked"]
    assert "compare the page with the fields" in reports["attested.pdf"].text


def test_a_schools_page_checks_the_link_that_opened_it(shared_world, cases, page, tmp_path):
    world = shared_world
    trusted = TrustedRegistry("Ours", world.node.chain_id, world.registry.address, [world.url])
    address = written(tmp_path / "verify.html", build_page([trusted])).as_uri()
    for link, tally in [(cases[0][0], "1 valid"), (cases[4][0], "1 revoked")]:
        page.tab.goto(f"{address}#{link.partition('#')[2]}")
        expect(page.tab.locator("#status")).to_have_text(f"1 code: {tally}.")
    expect(page.tab.get_by_label("Nodes")).to_be_hidden()
    expect(page.tab.locator("article")).to_contain_text(["Checked on 20"])
