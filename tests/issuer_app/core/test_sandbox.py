"""Child processes with limits."""

import os
import time
from random import Random

import pytest

from diploma_format.render import Design, DesignError
from issuer_app.core import sandbox
from issuer_app.core.sandbox import fresh_child  # The real one, before any shortcut.
from issuer_app.designs import pictures
from tests import heavy


def test_a_child_is_reused_and_its_errors_arrive_whole():
    child = sandbox.run(os.getpid)
    with pytest.raises(DesignError, match="is missing") as raised:
        sandbox.run(Design.load, {"logo": "missing.png"})
    assert (raised.value.key, sandbox.run(os.getpid)) == ("logo", child)
    assert child != os.getpid()


@pytest.mark.parametrize(
    ("call", "refusal"),
    [
        ((bytearray, 2 * 10**9), sandbox.TooHeavy),
        ((os.abort,), sandbox.TooHeavy),
        ((sum, range(10**15)), (sandbox.TooHeavy, sandbox.Busy)),
        ((time.sleep, 600), sandbox.Busy),
    ],
)
def test_what_goes_too_far_ends_only_its_child(call, refusal):
    before = sandbox.run(os.getpid)
    with pytest.raises(refusal):
        sandbox.run(*call, seconds=2)
    assert sandbox.run(os.getpid) != before


def test_a_child_does_not_get_the_master_key(monkeypatch):
    monkeypatch.setenv("DIPLOMA_MASTER_KEY", "00" * 32)
    with fresh_child() as child:
        assert child.run(os.getenv, "DIPLOMA_MASTER_KEY") is None


def test_many_large_files_in_a_row_do_not_add_up_to_a_refusal():
    pdf = heavy.pdf_of(b"/Resources<<>>", (b"", b"0 0 m"), (b"", Random(0).randbytes(20_000_000)))
    assert [pictures.attestable_texts(pdf, None) for _ in range(60)] == [[""]] * 60


def test_a_fresh_child_is_nobody_elses_and_ends_with_its_block():
    with fresh_child() as child:
        own = child.run(os.getpid)
        assert own != sandbox.run(os.getpid)
    with pytest.raises(ProcessLookupError):
        os.kill(own, 0)
