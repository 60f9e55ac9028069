"""Checking a code, and finding one in a copy."""

import io
import json
from datetime import UTC, date, datetime, timedelta

import pytest
from PIL import Image
from pypdf import PdfWriter
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from diploma_format.code import Code
from diploma_format.render import Renderer
from issuer_app.demo.scans import scanned
from tests.chains import SCHOOL_NAME
from tests.diploma_format.render.samples import foreign_pdf, picture
from verifier import Nodes, Verdict, scanning, verify, verify_code
from verifier.cli import main
from verifier.syncing import sync

TODAY = datetime.now(UTC).date()


@pytest.fixture(scope="module")
def issued(shared_world):
    return shared_world.coded(Renderer().render, details={"honours": "Merit", "student_id": "17"})


def saved_as(image, kind, **options):
    image.save(output := io.BytesIO(), kind, **options)
    return output.getvalue()


def rewritten(*pdfs):
    writer = PdfWriter()
    for pdf in pdfs:
        writer.append(io.BytesIO(pdf))
    writer.write(output := io.BytesIO())
    return output.getvalue()


def photographed(pdf):
    """From an angle, on a dark table, and held sideways."""
    page = picture(pdf, scale=4)
    table = Image.new("RGB", (4000, 3000), "#403020")
    table.paste(page, (300, 300))
    slant = (1, 0.04, -60, 0.02, 1.05, -40, 0.00001, 0.00002)
    photo = table.transform(
        table.size, Image.Transform.PERSPECTIVE, slant, Image.Resampling.BICUBIC
    )
    return saved_as(photo.rotate(90, expand=True), "JPEG", quality=80)


COPIES = {
    "scan": scanned,
    "photo": photographed,
    "screenshot": lambda pdf: saved_as(picture(pdf, scale=2.5).convert("RGBA"), "PNG"),
    "fax": lambda pdf: saved_as(picture(pdf, scale=4).convert("1", dither=0), "TIFF"),
    "chat": lambda pdf: saved_as(picture(pdf, scale=3), "WEBP"),
    "scanned to PDF": lambda pdf: saved_as(Image.open(io.BytesIO(scanned(pdf))), "PDF"),
    "behind a CV": lambda pdf: rewritten(foreign_pdf(2), pdf),
}


@pytest.mark.parametrize("kind", COPIES)
def test_a_copy_keeps_its_verdict_and_gains_that_of_its_code(shared_world, issued, kind):
    result = verify(COPIES[kind](issued[0]), shared_world.sources, scan=True)
    assert (result.verdict, len(result.codes)) == (Verdict.NOT_A_DIPLOMA, 1)
    code = result.to_json()["code"]
    assert (code["verdict"], code["diploma"]["recipient"]) == ("valid", {"name": "Ana Silva"})


def test_a_code_has_the_keys_and_fields_of_its_file(shared_world, issued):
    file, code = (
        verify(issued[0], shared_world.sources),
        verify_code(issued[1], shared_world.sources),
    )
    assert (file.code, file.to_json().keys()) == (None, code.to_json().keys())
    fields = json.dumps(file.to_json()["diploma"] | {"hidden_details": 0}, sort_keys=True)
    assert json.dumps(code.to_json()["diploma"], sort_keys=True).lower() == fields.lower()


def test_a_real_code_on_a_false_page_never_makes_the_file_valid(shared_world, issued, tmp_path):
    canvas = Canvas(output := io.BytesIO())
    canvas.drawImage(
        ImageReader(picture(issued[0], scale=4).crop((2500, 1700, 3100, 2250))), 50, 50, 150, 138
    )
    canvas.drawString(50, 500, "Mallory is a Doctor of Medicine")
    canvas.save()
    redrawn = Renderer().render(shared_world.record(recipient_name="Mallory"), issued[1])
    for forged, verdict in [(output.getvalue(), "not_a_diploma"), (redrawn, "not_registered")]:
        result = verify(forged, shared_world.sources, scan=True)
        assert (result.verdict, result.code.record.recipient_name) == (verdict, "Ana Silva")
        (tmp_path / "forged.pdf").write_bytes(forged)
        assert main([*shared_world.flags, str(tmp_path / "forged.pdf")]) == 1


def test_of_several_codes_one_that_is_not_valid_leads(shared_world, issued):
    other, link = shared_world.coded(Renderer().render)
    shared_world.revoke_code(link)
    result = verify(rewritten(issued[0], other), shared_world.sources, scan=True)
    assert [one.verdict for one in result.codes] == [Verdict.REVOKED, Verdict.VALID]


def test_a_picture_without_a_code_or_that_cannot_be_opened_says_so(shared_world, monkeypatch):
    def note(data):
        return verify(data, shared_world.sources, scan=True).message

    blank = saved_as(Image.new("L", (300, 200)), "PNG")
    assert "No code could be read" in note(blank)
    assert "could not be searched" in note(blank[:40])
    assert "could not be searched" in note(saved_as(Image.new("1", (20_000, 20_000)), "PNG"))
    monkeypatch.setattr(scanning, "MAX_SECONDS", 0.001)
    assert "could not be searched" in note(blank)


@pytest.mark.parametrize(("days", "verdict"), [(1, "valid"), (0, "valid"), (-1, "expired")])
def test_a_diploma_and_its_code_are_valid_through_their_last_day(shared_world, days, verdict):
    today = datetime.now(UTC).date()
    file, link = shared_world.coded(expires_on=today + timedelta(days))
    for sources in (shared_world.sources, [sync(*shared_world.sources).snapshot]):
        assert [verify(file, sources).verdict, verify_code(link, sources).verdict] == [verdict] * 2
    assert b'{"format":"diploma/2"' in file


def test_revoked_outranks_expired_and_a_later_block_outranks_the_clock(world):
    file, link = world.coded(expires_on=date(2001, 1, 1))
    world.revoke_code(link)
    assert verify_code(link, world.sources).verdict is Verdict.REVOKED
    assert "has expired" in verify(file + b" ", world.sources).message
    tomorrow, _ = world.coded(expires_on=TODAY + timedelta(1))
    world.rpc("evm_increaseTime", 3 * 86_400)
    world.rpc("evm_mine")
    assert verify(tomorrow, world.sources).verdict is Verdict.EXPIRED


def test_a_leaf_that_is_registered_by_itself_proves_nothing(shared_world):
    world, code = shared_world, Code.of(shared_world.record())
    world.send(
        world.signer, world.registry.issue(world.issuer, [code.leaf(world.registry.address)])
    )
    assert verify_code(code.link(), world.sources).verdict is Verdict.NOT_REGISTERED


def test_a_code_is_taken_only_to_a_trusted_registry_on_its_chain(shared_world, issued):
    url, registry = [shared_world.url], shared_world.registry.address
    for source in (Nodes(url, "0x" + "11" * 20), Nodes(url, registry, chain_id=5)):
        assert verify_code(issued[1], [source]).verdict is Verdict.UNTRUSTED_REGISTRY
        assert verify_code(issued[1], [source, *shared_world.sources]).verdict is Verdict.VALID


def test_the_command_checks_links_and_scans(shared_world, issued, tmp_path, capsys):
    def run(*words):
        return main([*shared_world.flags, *map(str, words)]), "".join(capsys.readouterr())

    code, said = run("--code", Code.read(issued[1]).showing(["honours"]).link())
    assert (code, said.split()[:3]) == (0, ["Code:", "VALID", "CODE:"])
    assert f"Issued by: {SCHOOL_NAME} Website: https://example.edu Awarded to: Ana" in " ".join(
        said.split()
    )
    assert ("Honours:" in said, "1 more detail that" in said) == (True, True)
    assert run("--code", issued[1][:-9])[0] == 1
    assert "put --code before it" in run(issued[1])[1]
    (scan := tmp_path / "scan.jpg").write_bytes(scanned(issued[0]))
    assert run(scan)[1].startswith(f"{scan}: A COPY. VALID CODE: COMPARE")
    assert json.loads(run("--json", "--no-scan", scan)[1])["code"] is None


def test_an_answer_says_what_it_did_not_look_at(shared_world, issued, tmp_path, capsys):
    sources, two = shared_world.sources, f"{issued[1]} {shared_world.coded()[1]}"
    assert "several links" in verify_code(two, sources).message
    assert verify_code(f"> {issued[1][:70]}=\n> {issued[1][70:]}", sources).verdict is Verdict.VALID
    copy = issued[0].replace(b"diploma/1", b"")
    assert [len(verify(copy, sources, scan=scan).notes) for scan in (True, False)] == [0, 1]
    long = rewritten(*[issued[0]] * 21)
    assert "Not all its pages" in verify(long, sources, scan=True).notes[0]
    (tmp_path / "a.pdf").write_bytes(issued[0])
    (tmp_path / "b.JPG").write_bytes(b"")
    assert main([*shared_world.flags, str(tmp_path)]) == 0
    assert "Left out 1 picture" in capsys.readouterr().err
