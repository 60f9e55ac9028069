"""What the fuzzer has found, and the inputs that it starts from."""

from pathlib import Path

import pytest

from tests.fuzzing.targets import TARGETS, seeds

CASES = sorted((Path(__file__).parent / "cases").iterdir())


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name[:30])
def test_a_case_is_read_or_refused(case):
    TARGETS[case.name.partition("-")[0]](case.read_bytes())


@pytest.mark.parametrize("name", TARGETS)
def test_each_target_takes_its_seeds(name):
    given = seeds(TARGETS[name])
    assert given
    for seed in given:
        TARGETS[name](seed)
