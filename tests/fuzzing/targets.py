"""Our own parsers, each as a function of bytes that fails only if the parser is at fault."""

import io
import zipfile
from contextlib import suppress
from datetime import date
from hashlib import sha256

from diploma_format import FormatError, Record, add_proof, read_diploma
from diploma_format.code import Code, links, links_in
from diploma_format.render import Design, RenderError, attest
from diploma_format.render.pdf.splitting import MergedPdf
from issuer_app.core.errors import Refusal
from issuer_app.rosters.options import Options
from issuer_app.rosters.reader import examine
from tests import heavy
from tests.chains import plain_pdf
from tests.issuer_app.rosters import samples
from tests.tools import ROOT
from verifier import Snapshot, TrustError
from verifier.facts import Unavailable
from verifier.repairs import repairs

RELEASE_1 = ROOT / "tests" / "releases" / "release1"
DIPLOMA = read_diploma((RELEASE_1 / "pdfs" / "plain.pdf").read_bytes())
RECORD = DIPLOMA.record._replace(details={"honours": "First"}, expires_on=date(2040, 1, 1))

_MEMBER = b"\n>>>>"


def roster(data):
    """A workbook is given as its members in a row, or no change would get past the ZIP's sums."""
    if data.startswith(_MEMBER):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            members = dict(one.partition(b"\n")[::2] for one in data.split(_MEMBER)[1:])
            for name, content in members.items():
                archive.writestr(zipfile.ZipInfo(name.decode("latin-1")[:200]), content)
        data = packed.getvalue()
    with suppress(Refusal):
        for row in examine(data, Options(), with_files=False).rows:
            assert row.name.encode() and row.qualification.encode()  # noqa: PT018


def record(data):
    links_in(data)
    list(repairs(data))
    with suppress(FormatError):
        read = read_diploma(data).record
        assert Record.from_line(read.to_line()).id == read.id
        Code.of(read)


def code(data):
    for text in (links.to_digits(data), data.decode(errors="replace")):
        with suppress(FormatError):
            read = Code.read(text)
            read.public_fields(), read.root(RECORD.registry)
            assert Code.read(read.link()) == read


def snapshot(data):
    with suppress(TrustError, Unavailable):
        read = Snapshot(data + sha256(data).digest())
        read.facts([DIPLOMA])
        read.events()


def pdf(data):
    with suppress(RenderError):
        assert read_diploma(add_proof(attest(data, RECORD), [])).record.id == RECORD.id
    with suppress(RenderError):
        MergedPdf(data).part(1, 1)
    with suppress(RenderError):
        Design.load({"background": "a.pdf"}, {"a.pdf": data})


def seeds(target):
    """Good inputs to start from."""
    table = samples.table_of(samples.CLASS)
    cells = "".join("<tr><td>" + "<td>".join(map(str, row)) for row in table)
    return {
        roster: lambda: [
            *(_unzipped(save(table)) for save in samples.FORMATS),
            f"<html><style>.a{{display:none}}</style><table>{cells}</table>".encode(),
            f"<Workbook><Worksheet><Table>{cells}".replace("<tr>", "<Row>")
            .replace("<td>", '<Cell><Data Type="Number">')
            .encode(),
        ],
        record: lambda: [
            add_proof(plain_pdf(one), [bytes(32)]) for one in (RECORD, DIPLOMA.record)
        ],
        code: lambda: [Code.of(RECORD, [bytes(20)]).to_bytes(), Code.of(RECORD).link("x").encode()],
        snapshot: lambda: [(RELEASE_1 / "registry.snapshot").read_bytes()[:-32]],
        pdf: lambda: [(RELEASE_1 / "finished" / "source.pdf").read_bytes(), heavy.nested_forms(1)],
    }[target]()


def _unzipped(data):
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = (one for one in archive.namelist() if "theme" not in one)
        return b"".join(_MEMBER + one.encode() + b"\n" + archive.read(one) for one in names)


TARGETS = {one.__name__: one for one in (roster, record, code, snapshot, pdf)}
