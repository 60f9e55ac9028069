"""No change to a real, rendered diploma's bytes verifies as valid."""

import io
import re

import pypdf
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pypdf.annotations import FreeText

from diploma_format import add_proof, read_diploma, split_proof
from diploma_format.render import Renderer
from diploma_format.slot import EMPTY, MARKER
from tests.certificates import sealed
from verifier import Verdict, recover, verify, verify_all

PROOF_LINE = re.compile(rb"%diploma-proof [^\n]*\n")


@pytest.fixture(scope="module")
def issued(shared_world):
    """Two cohorts and a diploma that is registered by itself."""
    render = Renderer().render
    files = [file for size in (5, 2, 1) for file in shared_world.cohort(size, render)]
    assert {result.verdict for result in verify_all(files, shared_world.sources)} == {"valid"}
    return files


def positions(file):
    """Anywhere, but often where the format has its seams."""
    seams = [0, file.find(b'{"format'), file.find(b"%diploma-proof"), file.rfind(b"startxref")]
    near = st.builds(int.__add__, st.sampled_from([*seams, len(file)]), st.integers(-3, 220))
    return (near | st.integers(0, len(file))).map(lambda at: min(max(at, 0), len(file) - 1))


@st.composite
def changes(draw, file, others):
    at = draw(positions(file))
    line_start = file.rfind(b"\n", 0, at) + 1
    content, proof = split_proof(file)
    own = b"".join(PROOF_LINE.findall(file))
    borrowed = draw(st.sampled_from(PROOF_LINE.findall(b"".join(others))))
    noise = draw(st.binary(min_size=1, max_size=20) | st.sampled_from([b"\n", b"\r", b" "]))
    update = b"9 0 obj\n<<>>\nendobj\ntrailer\n<</Prev 9>>\n%sstartxref\n77\n%%%%EOF\n"
    hashes = st.sampled_from([*proof, *(read_diploma(other).digest for other in others)])
    end = content.rfind(b"startxref")
    return [
        file[:at] + bytes([file[at] ^ 1 << draw(st.integers(0, 7))]) + file[at + 1 :],
        file[:at] + noise + file[at:],
        file[:at] + file[at + len(noise) :],
        file[:at],
        file + noise,
        file + update % b"",
        file + update % own,
        content + update % own,
        content[:line_start] + own + content[line_start:],
        file[:line_start] + own + file[line_start:],
        content[:end] + own + own + content[end:],
        content[:end] + borrowed + content[end:],
        content[:end] + borrowed + own + content[end:],
        content[:end] + own.upper().replace(b"DIPLOMA-PROOF", b"diploma-proof") + content[end:],
        add_proof(content, draw(st.lists(hashes, max_size=4))),
        add_proof(content, proof[:-1]),
    ]


@settings(max_examples=120)
@given(data=st.data())
def test_no_change_is_valid(shared_world, issued, data):
    file = issued[data.draw(st.integers(0, len(issued) - 1))]
    changed = [one for one in data.draw(changes(file, issued)) if one != file]
    assume(changed)
    for one, result in zip(changed, verify_all(changed, shared_world.sources), strict=True):
        assert result.verdict is not Verdict.VALID
        if result.verdict is Verdict.ALTERED:
            assert recover(one, result) == file


@pytest.fixture(scope="module")
def sealed_files(shared_world):
    def render(record):
        return sealed(Renderer().render(record))

    files = [file for size in (5, 1) for file in shared_world.cohort(size, render, sealed=True)]
    assert {result.verdict for result in verify_all(files, shared_world.sources)} == {"valid"}
    return files


@settings(max_examples=120)
@given(data=st.data())
def test_no_change_to_a_sealed_file_or_its_slot_is_valid(shared_world, sealed_files, data):
    file, other = (sealed_files[data.draw(st.integers(0, 5))] for _ in range(2))
    (content, proof), start = split_proof(file), file.find(MARKER)
    end, slot = content.rfind(b"startxref"), slice(start, start + 2 * len(EMPTY))
    at = data.draw(st.integers(start - 20, slot.stop + 20) | st.integers(0, len(file) - 1))
    digit = data.draw(st.sampled_from([b"0", b"1", b"F", b"f", b" ", b">"]))
    line = b"%diploma-proof " + b" ".join(one.hex().encode() for one in proof) + b"\n"
    attempts = [
        file[:at] + digit + file[at + 1 :],
        file[:at] + digit + file[at:],
        file[:at] + file[at + 1 :],
        file[:at],
        file + digit,
        file + file[slot],
        content,
        content[:end] + line + content[end:],
        file[:end] + line + file[end:],
        file.replace(file[slot], file[slot].lower()),
        file.replace(file[slot], MARKER + file[slot][len(MARKER) :].lower()),
        add_proof(content, split_proof(other)[1]),
        add_proof(content, proof[:-1]),
        add_proof(content, [*proof, bytes(32)]),
    ]
    changed = [one for one in attempts if one != file]
    for one, result in zip(changed, verify_all(changed, shared_world.sources), strict=True):
        assert result.verdict is not Verdict.VALID
        if result.verdict is Verdict.ALTERED:
            assert recover(one, result) == file


def test_a_viewers_comment_is_altered_and_the_issued_file_recovered(shared_world, issued):
    writer, saved = pypdf.PdfWriter(io.BytesIO(issued[0]), incremental=True), io.BytesIO()
    writer.add_annotation(0, FreeText(text="PhD", rect=(50, 50, 200, 90)))
    writer.write(saved)
    result = verify(saved.getvalue(), shared_world.sources)
    assert result.verdict is Verdict.ALTERED
    assert recover(saved.getvalue(), result) == issued[0]


@pytest.mark.parametrize("ending", [b"\r\n", b"\r", b"\r\r\n"])
def test_changed_line_ends_are_undone_exactly(shared_world, issued, ending):
    mailed = b"From: someone\n\n".replace(b"\n", ending) + issued[0].replace(b"\n", ending)
    assert recover(mailed, verify(mailed, shared_world.sources)) == issued[0]


@pytest.mark.parametrize("keep_attachment", [True, False])
def test_a_rewritten_file_gets_advice_to_ask_for_the_original(
    shared_world, issued, keep_attachment
):
    reader, saved = pypdf.PdfReader(io.BytesIO(issued[0])), io.BytesIO()
    writer = pypdf.PdfWriter(clone_from=reader if keep_attachment else None)
    if not keep_attachment:
        writer.add_page(reader.pages[0])
    writer.write(saved)
    result = verify(saved.getvalue(), shared_world.sources)
    assert result.verdict == ("not_registered" if keep_attachment else "not_a_diploma")
    assert "Ask for the original" in result.message
    assert "forge" not in result.message
