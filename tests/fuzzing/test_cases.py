"""What the fuzzer has found, and the inputs that it starts from."""

from pathlib import Path

import pytest

from tests.fuzzing.targets import TARGETS, seeds

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize("name", TARGETS)
def test_each_target_reads_or_refuses_its_seeds_and_what_was_found(name):
    given = seeds(TARGETS[name])
    assert given
    for data in (*given, *(case.read_bytes() for case in CASES.glob(f"{name}-*"))):
        TARGETS[name](data)
