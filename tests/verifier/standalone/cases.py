"""Files of every kind, and the verdict that each must get from any verifier and any source."""

import re
from datetime import UTC, datetime, timedelta
from functools import cached_property
from hashlib import sha256

from diploma_format import MAX_FILE_BYTES, split_proof
from diploma_format.record import MAX_RECORD_BYTES
from diploma_format.render import Renderer
from diploma_format.slot import MARKER
from tests.certificates import sealed
from tests.chains import plain_pdf

LONG_AGO = datetime(2020, 1, 1, tzinfo=UTC)
OTHER_ADDRESS = "0x" + "aB" * 20


class School:
    """Makes the files. What it `registers` would be valid, were its record well formed."""

    def __init__(self, world):
        self.world = world
        self._record = world.record(created_at=LONG_AGO)
        self._pending = set()

    @cached_property
    def genuine(self):
        return self.world.diploma(created_at=LONG_AGO)

    @cached_property
    def proof_line(self):
        return re.search(b"%diploma-proof.*\n", self.genuine)[0]

    @cached_property
    def sealed(self):
        def render(record):
            return sealed(Renderer().render(record))

        return self.world.diploma(render=render, created_at=LONG_AGO, sealed=True)

    def in_slot(self, offset, text):
        at = self.sealed.find(MARKER) + len(MARKER) + offset
        return self.sealed[:at] + text + self.sealed[at + len(text) :]

    def unissued(self, **changes):
        return plain_pdf(self._record._replace(**changes))

    def registers(self, file):
        self._pending.add(sha256(file).digest())
        return file

    def issues(self, **changes):
        return self.registers(self.unissued(**changes))

    def writes(self, pattern, text):
        """A registered file whose record was edited by hand."""
        file, count = re.subn(pattern, lambda _: text, self.unissued(), count=1)
        assert count == 1
        return self.registers(file)

    def record_of(self, size):
        padding = size - len(self._record._replace(details={"x": ""}).to_line())
        return self.issues(details={"x": "x" * padding})

    def revoked(self, **how):
        file = self.world.diploma()
        self.world.revoke(file, **how)
        return file

    def reinstated(self):
        file, world = self.revoked(), self.world
        digest = sha256(split_proof(file)[0]).digest()
        world.send(world.owner, world.registry.reinstate(world.issuer, [digest]))
        return file

    def finish(self):
        world = self.world
        world.send(world.signer, world.registry.issue(world.issuer, sorted(self._pending)))


def _before_startxref(file, line):
    return file.replace(b"startxref", line + b"startxref")


_CHAIN, _DETAILS = rb'"chain_id":\d+', rb'"details":\{\}'

_BY_VERDICT = {
    "valid": {
        "sealed": lambda s: s.sealed,
        "a slot in a file that is not sealed": lambda s: s.issues(
            details={"x": MARKER.decode() + "01" * 1025}
        ),
        "in a cohort": lambda s: s.genuine,
        "by itself": lambda s: s.issues(),
        "reinstated": lambda s: s.reinstated(),
        "names in any script": lambda s: s.issues(recipient_name="ليلى 山田 𠮷 می\u200cخ"),
        "markup and controls": lambda s: s.issues(recipient_name="<img src=x>\u202e\n\x00\ufeff"),
        "details keep their order": lambda s: s.issues(details={"z": "", "2": "b", "1": "a"}),
        "a detail called __proto__": lambda s: s.issues(details={"__proto__": "x", "": "y"}),
        "the year 1": lambda s: s.writes(rb"2026-06-25", b"0001-01-01"),
        "a leap day": lambda s: s.writes(rb"2026-06-25", b"2000-02-29"),
        "spaces in the record": lambda s: s.writes(_DETAILS, b' "details" :\t{ }\r'),
        "an escaped key": lambda s: s.writes(rb'"id"', rb'"\u0069d"'),
        "the longest record": lambda s: s.record_of(MAX_RECORD_BYTES),
        "every byte value": lambda s: s.registers(s.unissued() + bytes(range(256))),
        "issued with a suffix": lambda s: s.registers(s.issues() + b"% more\n"),
    },
    "revoked": {
        "by itself": lambda s: s.revoked(),
        "with its cohort": lambda s: s.revoked(whole_cohort=True),
    },
    "issuer_mismatch": {
        "another school's name": lambda s: s.issues(issuer_name="Oxford " * 60),
    },
    "altered": {
        "sealed, with a suffix": lambda s: s.sealed + b"% more\n",
        "CRLF": lambda s: s.genuine.replace(b"\n", b"\r\n"),
        "CRCRLF": lambda s: s.genuine.replace(b"\n", b"\r\r\n"),
        "CR": lambda s: s.genuine.replace(b"\n", b"\r"),
        "an update appended": lambda s: s.genuine + b"1 0 obj\nstartxref\n99\n%%EOF\n",
        "a prefix": lambda s: b"Here is a %PDF- file\n" + s.genuine,
        "no last line feed": lambda s: s.genuine[:-1],
        "and revoked": lambda s: s.revoked() + b" ",
        "and of another name": lambda s: s.issues(issuer_name="Yale") + b" ",
    },
    "not_registered": {
        "text after a slot's proof": lambda s: s.in_slot(2049, b"1"),
        "a slot with too many hashes": lambda s: s.in_slot(0, b"21"),
        "a slot in lower case": lambda s: s.in_slot(2, s.sealed.partition(MARKER)[2][2:66].lower()),
        "two slots": lambda s: s.in_slot(2100, MARKER),
        "never issued": lambda s: s.unissued(recipient_name="Eve"),
        "another name": lambda s: s.genuine.replace(b"Ana", b"Eve"),
        "another page": lambda s: s.genuine.replace(b"endstream", b"endstreaM"),
        "an unknown issuer": lambda s: s.issues(issuer_address=OTHER_ADDRESS),
        "cut short": lambda s: s.genuine[:-20],
        "dated next year": lambda s: s.unissued(created_at=datetime.now(UTC) + timedelta(365)),
        "no proof": lambda s: split_proof(s.genuine)[0],
        "a borrowed proof": lambda s: _before_startxref(s.unissued(id="x"), s.proof_line),
        "the proof twice": lambda s: _before_startxref(s.genuine, s.proof_line),
        "a line after the proof": lambda s: _before_startxref(s.genuine, b"\n"),
        "text before the proof": lambda s: s.genuine.replace(b"%diploma-p", b" %diploma-p"),
        "a proof in capitals": lambda s: s.genuine.replace(
            s.proof_line[14:], s.proof_line[14:].upper()
        ),
        "an empty proof": lambda s: _before_startxref(s.issues(), b"%diploma-proof\n"),
    },
    "untrusted_registry": {
        "another registry": lambda s: s.issues(registry=OTHER_ADDRESS),
        "another chain": lambda s: s.issues(chain_id=2**53 - 1),
    },
    "undetermined": {
        "a newer format": lambda s: s.writes(rb"diploma/1", b"diploma/3"),
        "newer than the source": lambda s: s.unissued(
            created_at=datetime.now(UTC) + timedelta(hours=12)
        ),
    },
    "not_a_diploma": {
        "sealed in the first format": lambda s: s.writes(rb'"id"', b'"sealed":true,"id"'),
        "sealed is false": lambda s: s.unissued(sealed=True).replace(b":true", b":false"),
        "sealed is a number": lambda s: s.unissued(sealed=True).replace(b":true", b":1"),
        "empty": lambda s: b"",
        "not a PDF": lambda s: b"Dear Sir",
        "printed to PDF": lambda s: b"%PDF-1.4\nstartxref\n9\n%%EOF\n",
        "half a PDF": lambda s: s.genuine[:12],
        "too large": lambda s: s.genuine.ljust(MAX_FILE_BYTES + 1),
        "two records": lambda s: s.registers(s.genuine + s.unissued()),
        "a record in mid-line": lambda s: s.writes(rb"stream\n", b"stream "),
        "version 01": lambda s: s.writes(rb"diploma/1", b"diploma/01"),
        "too long a record": lambda s: s.record_of(MAX_RECORD_BYTES + 1),
        "a repeated key": lambda s: s.writes(_DETAILS, b'"details":{},"details":{}'),
        "a key repeated in disguise": lambda s: s.writes(
            _DETAILS, rb'"details":{"a":"","\u0061":""}'
        ),
        "an unknown key": lambda s: s.writes(_DETAILS, b'"details":{},"grade":"A"'),
        "a key called __proto__": lambda s: s.writes(_DETAILS, b'"details":{},"__proto__":{}'),
        "an unknown key in issuer": lambda s: s.writes(rb'"address"', b'"x":"","address"'),
        "an unknown key in recipient": lambda s: s.writes(rb'Silva"', b'Silva","x":""'),
        "a missing key": lambda s: s.writes(b"," + _DETAILS, b""),
        "details as a list": lambda s: s.writes(_DETAILS, b'"details":[]'),
        "a number in details": lambda s: s.issues(details={"grade": 1}),
        "an empty name": lambda s: s.issues(recipient_name=""),
        "a line feed after the nonce": lambda s: s.issues(nonce="0" * 64 + "\n"),
        "half a surrogate pair": lambda s: s.issues(recipient_name="\ud83d"),
        "half a pair in a key": lambda s: s.issues(details={"\udc00": ""}),
        "not ASCII": lambda s: s.writes(rb"Ana", "Aná".encode()),
        "a raw tab in text": lambda s: s.writes(rb"Ana", b"A\ta"),
        "a trailing comma": lambda s: s.writes(_DETAILS, b'"details":{},'),
        "text after the record": lambda s: s.writes(rb"\}\n", b"}{}\n"),
        "endless nesting": lambda s: s.writes(_DETAILS, b'"details":' + b"[" * 60_000),
        "chain_id with a fraction": lambda s: s.writes(rb',"registry"', b'.0,"registry"'),
        "chain_id with an exponent": lambda s: s.writes(rb',"registry"', b'e0,"registry"'),
        "chain_id with a leading zero": lambda s: s.writes(rb'"chain_id":', b'"chain_id":0'),
        "chain_id true": lambda s: s.writes(_CHAIN, b'"chain_id":true'),
        "chain_id 0": lambda s: s.issues(chain_id=0),
        "chain_id 2^53": lambda s: s.issues(chain_id=2**53),
        "29 February 1900": lambda s: s.writes(rb"2026-06-25", b"1900-02-29"),
        "month 13": lambda s: s.writes(rb"2020-01-01T", b"2020-13-01T"),
        "the year 0": lambda s: s.writes(rb"2026-06-25", b"0000-06-25"),
        "hour 24": lambda s: s.writes(rb"T00:00:00Z", b"T24:00:00Z"),
        "a leap second": lambda s: s.writes(rb"T00:00:00Z", b"T23:59:60Z"),
    },
}

CASES = {
    f"{verdict}, {name}": (verdict, make)
    for verdict, makers in _BY_VERDICT.items()
    for name, make in makers.items()
}
