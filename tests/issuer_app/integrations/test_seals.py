"""A school's PAdES seal, as pdfsig and pyHanko judge it."""

import io
import sys
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from issuer_app.core import sandbox
from tests import certificates
from tests.certificates import authority, for_pyhanko, pkcs12_file, timestamp_server
from tests.installation import PASSPHRASE, roster_of, row
from tests.issuer_app.designs.test_designs import finished_pdf
from tests.portal import Portal, text_of
from tests.processes import run
from tests.tools import ROOT, require

SOFTHSM = "/usr/lib/softhsm/libsofthsm2.so"


def check_seals(host, diplomas):
    """Both checkers and our verifier accept each. Gives pyHanko's status of the last."""
    trust = ValidationContext([for_pyhanko(authority()[1])])
    for diploma in diplomas:
        said = run(require("pdfsig"), "-nocert", diploma["file"])
        assert ("Signature is Valid" in said, "Total document signed" in said) == (True, True), said
        assert "ETSI.CAdES.detached" in said
        (signature,) = PdfFileReader(
            io.BytesIO(Path(diploma["file"]).read_bytes())
        ).embedded_signatures
        status = validate_pdf_signature(signature, trust, trust)
        assert (status.bottom_line, status.coverage) == (True, SignatureCoverageLevel.ENTIRE_FILE)
    assert host.verdicts(diplomas) + host.code_verdicts(diplomas) == ["valid"] * 2 * len(diplomas)
    return status


def with_seal(host, *options, kind="ec"):
    return host.run(
        "school", "seal", "north", "--pkcs12", host.write("a.p12", pkcs12_file(kind)), *options
    )


@pytest.mark.parametrize("kind", ["ec", "rsa"])
def test_rendered_and_own_pdfs_are_sealed_and_still_verify(host, kind):
    assert "CN=North University" in with_seal(host, kind=kind)
    pdf = host.write("a.pdf", finished_pdf("Ana Silva"))
    own = host.issue("--pdfs", pdf, roster=roster_of(row(file="a.pdf", expires_on="2090-01-01")))
    diplomas = host.issue()["diplomas"] + own["diplomas"]
    assert check_seals(host, diplomas).timestamp_validity is None
    old = [require("python3"), ROOT / "tests/releases/release1/diploma-verify.pyz"]
    assert "newer" in run(*old, "--trust", host.data / "trust.json", diplomas[0]["file"], code=3)
    refusal = host.issue(
        "--pdfs",
        host.write("b.pdf", certificates.sealed(pdf.read_bytes())),
        roster=roster_of(row(qualification="MA", file="b.pdf")),
        fails=True,
    )
    assert "diploma school seal" in refusal
    host.revoke(diplomas[0]["file"])
    assert host.verdicts(diplomas[:2]) == ["revoked", "valid"]


def test_sealed_files_are_printed_moved_and_recovered(host):
    with_seal(host)
    backup, done = host.backup(), host.issue()
    host.run(
        "print", done["diplomas"][0]["cohort"], "--school=north", "--out", host.folder / "p.pdf"
    )
    restored = host.restored(backup)
    restored.run("recover", host.folder / "out", "--school=north")
    files = [Path(one["file"]).read_bytes() for one in done["diplomas"]]
    assert [Path(one["file"]).read_bytes() for one in restored.issue()["diplomas"]] == files
    host.run("school", "seal", "north", "--remove")
    (plain,) = host.issue(roster=roster_of(row()))["diplomas"]
    assert b'"diploma/1"' in Path(plain["file"]).read_bytes()


@pytest.mark.parametrize("kind", ["ec", "rsa"])
def test_a_key_in_a_token(host, monkeypatch, kind):
    tool, folder = require("softhsm2-util"), host.folder
    monkeypatch.setenv(
        "SOFTHSM2_CONF", str(host.write("hsm.conf", f"directories.tokendir = {folder}\n"))
    )
    key, certificate = certificates.certified("North University", certificates.new_key(kind))
    pem = host.write("key.pem", certificates.key_bytes(key, Encoding.PEM))
    der = host.write("certificate.der", certificate.public_bytes(Encoding.DER))
    run(
        tool,
        "--init-token",
        "--free",
        "--label",
        "school",
        "--pin",
        PASSPHRASE,
        "--so-pin",
        "12345",
    )
    run(
        tool,
        "--import",
        pem,
        "--token",
        "school",
        "--label",
        "seal",
        "--id",
        "01",
        "--pin",
        PASSPHRASE,
    )
    store = (
        "import pkcs11, sys; from pkcs11.util.x509 import decode_x509_certificate as decode;"
        "session = pkcs11.lib(sys.argv[1]).get_token(token_label='school').open(True, sys.argv[2]);"
        "more = {pkcs11.Attribute.LABEL: 'seal', pkcs11.Attribute.TOKEN: True};"
        "session.create_object(decode(open(sys.argv[3], 'rb').read()) | more)"
    )
    run(sys.executable, "-c", store, SOFTHSM, PASSPHRASE, der)
    monkeypatch.setattr(sandbox, "_pool", sandbox._Pool())  # Children that know of the token.
    command = ["school", "seal", "north", "--pkcs11", SOFTHSM, "school", "seal"]
    assert "PinIncorrect" in host.run(*command, passphrase="wrong", fails=True)
    host.run(*command)
    check_seals(host, host.issue()["diplomas"])


def test_a_timestamp_server_is_contacted_only_once_approved_and_its_failure_loses_nothing(host):
    with timestamp_server() as server, host.site() as site:
        portal = Portal(host, site)
        staff, operator = portal.staff(), portal.operator()
        file = io.BytesIO(pkcs12_file()), "seal.p12"
        page = staff.post_form(
            "/school/seal", key_file=file, passphrase=PASSPHRASE, timestamp_url=server.url
        )
        assert f"operator approves {server.url}" in text_of(page)
        assert server.url in portal.letters(operator.email)[0].text
        assert ("has not approved" in host.issue(fails=True), server.requests) == (True, 0)
        operator.press(operator.get("/operator/"), "Approve")
        server.working = False
        assert "timestamp server" in host.issue(fails=True)
        server.working = True
        host.resume()
        stamp = check_seals(host, host.issue()["diplomas"]).timestamp_validity
        assert (stamp.intact, stamp.trusted) == (True, True)


def test_what_cannot_seal_is_refused(host):
    for content, passphrase, cause in (
        (pkcs12_file(), "wrong", "does not open"),
        (b"%PDF-", PASSPHRASE, "no PKCS#12 file"),
        (pkcs12_file(days=-1), PASSPHRASE, "valid only from"),
    ):
        command = ["school", "seal", "north", "--pkcs12", host.write("a.p12", content)]
        assert cause in host.run(*command, passphrase=passphrase, fails=True)
    assert host.run("school", "seal", "north") == "No seal.\n"
