"""A code's bytes, as docs/format.md specifies them."""

import json
from contextlib import suppress
from hashlib import sha256

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diploma_format import FormatError, NewerFormat, NotACode, Record
from diploma_format.code import Code, CodeTree, links, links_in
from tests.diploma_format.render.samples import make_record
from tests.tools import ROOT

VECTORS = json.loads((ROOT / "docs" / "code-vectors.json").read_bytes())
DETAILS = {"honours": "Merit", "student_id": "00017", "thesis": "Tort"}
RECORDS = [make_record(recipient_name=name, details=DETAILS) for name in ("Ana", "Ben", "Chi")]
REGISTRY = RECORDS[0].registry
TREE = CodeTree(Code.of(one).leaf(REGISTRY) for one in RECORDS)
CODES = [Code.of(one, TREE.proof(Code.of(one).leaf(REGISTRY))) for one in RECORDS]
issued = st.builds(Code.showing, st.sampled_from(CODES), st.sets(st.sampled_from([*DETAILS])))


def named(vector):
    return vector["name"]


@pytest.mark.parametrize("vector", VECTORS["codes"], ids=named)
def test_a_record_gives_the_published_code(vector):
    record = Record.from_line(vector["record"].encode())
    leaf = Code.of(record).leaf(record.registry)
    others = [sha256(bytes([number])).digest() for number in range(vector["other_leaves"])]
    code = Code.of(record, CodeTree([leaf, *others]).proof(leaf)).showing(vector["shown"])
    made = code.to_bytes().hex(), code.link(), leaf.hex(), code.root(record.registry).hex()
    assert made == tuple(vector[key] for key in ("bytes", "digits", "leaf", "root"))
    assert Code.read(vector["digits"]) == code


@pytest.mark.parametrize("vector", VECTORS["texts"], ids=named)
def test_a_text_gives_the_published_reading(vector):
    if error := {"malformed": NotACode, "newer": NewerFormat}.get(vector["gives"]):
        with pytest.raises(error):
            Code.read(vector["text"])
    else:
        assert Code.read(vector["text"]).link() == vector["gives"]


@given(st.text(min_size=1), st.dictionaries(st.text(), st.text(), max_size=9), st.data())
def test_any_details_can_be_hidden_and_the_leaf_stays(name, details, data):
    whole = Code.of(make_record(recipient_name=name, details=details))
    shown = {key: value for key, value in details.items() if data.draw(st.booleans())}
    read = Code.read(whole.showing(shown).link("https://example.edu/check"))
    assert (read.recipient_name, read.details) == (name, shown)
    assert read.hidden_details == len(details) - len(shown)
    assert read.leaf(REGISTRY) == whole.leaf(REGISTRY)
    assert read.showing(details).details == shown


def assert_false_or_true_to_a_record(data):
    with suppress(FormatError):
        code = Code.read(links.to_digits(data[:2] + len(data).to_bytes(2) + data[4:]))
        if code.root(REGISTRY) == TREE.root and code.hints_at(REGISTRY):
            (real,) = [one for one in CODES if one.leaf(REGISTRY) == code.leaf(REGISTRY)]
            assert code.public_fields() == real.showing(code.details).public_fields()


def test_no_change_of_one_bit_is_valid():
    data = CODES[0].showing(["honours"]).to_bytes()
    for bit in range(8 * len(data)):
        changed = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
        with suppress(FormatError):
            code = Code.read(links.to_digits(changed))
            assert code.root(REGISTRY) != TREE.root or not code.hints_at(REGISTRY)


@settings(max_examples=400)
@given(
    issued,
    issued,
    st.integers(0, 250),
    st.integers(0, 80),
    st.integers(-2, 2),
    st.binary(max_size=3),
)
def test_no_mix_of_two_codes_is_valid_with_other_fields(one, other, start, length, shift, extra):
    first, second = one.to_bytes(), other.to_bytes()
    for graft in (second[start + shift : start + length], extra):
        assert_false_or_true_to_a_record(first[:start] + graft + first[start + length :])


@pytest.mark.parametrize("field", ["detail_tree", "proof", "salt", "recipient_name", "id"])
def test_a_whole_part_of_another_code_does_not_fit(field):
    mixed = CODES[0]._replace(**{field: getattr(CODES[1], field)})
    assert mixed.root(REGISTRY) != TREE.root


def test_a_code_holds_neither_the_nonce_nor_a_hidden_detail_and_binds_its_registry():
    code = CODES[0].showing(["honours"])
    for secret in (bytes.fromhex(RECORDS[0].nonce)[:8], b"00017", b"student_id"):
        assert secret not in code.to_bytes()
    assert (b"Merit" in code.to_bytes(), "Ana" in repr(code)) == (True, False)
    assert code.root("0x" + "00" * 20) != TREE.root == code.root(REGISTRY)


def test_limits_are_refused_by_name():
    with pytest.raises(ValueError, match="at most 256"):
        CodeTree(sha256(b"%d" % number).digest() for number in range(257))
    with pytest.raises(FormatError, match="needs an id"):
        Code.of(make_record(id="A"))
    with pytest.raises(FormatError, match="too much text"):
        Code.of(make_record(details={"long": "x" * 8000})).link()


def test_links_are_found_in_a_pdf_once_each():
    link = CODES[0].link("https://example.edu/check")
    pdf = f"/URI({link})/URI ({link})/URI(https://example.edu/#top)".encode()
    assert links_in(pdf) == [link]
