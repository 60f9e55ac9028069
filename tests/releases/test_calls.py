"""Scripts and information systems that were written for release 1 get the same answers."""

import json

import pytest

from tests.releases import calls
from tests.releases.comparing import differences
from tests.releases.running import RELEASE_1

RECORDED = json.loads((RELEASE_1 / "calls.json").read_bytes())


def changes(recorded, today):
    """Yield a sentence for each change in one call's answer. Further lines and keys are allowed."""
    yield from differences({key: recorded[key] for key in recorded if key != "lines"}, today)
    printed = today.get("lines", [])
    for line in recorded.get("lines", []):
        if line not in printed:
            yield f"{line!r} is no longer printed"


@pytest.fixture
def caller(tmp_path):
    with calls.new_installation(tmp_path) as made:
        yield made


def test_ordinary_calls_are_answered_as_in_release_1(caller):
    try:
        calls.play(caller)
    finally:  # If the script stops, an earlier answer that changed is the likely cause.
        today = caller.answers()
        changed = [
            f"{name}: {sentence}"
            for name, answer in today.items()
            for sentence in changes(RECORDED[name], answer)
        ]
        assert not changed, "\n".join(changed)
    assert list(today) == list(RECORDED)


@pytest.mark.parametrize(
    ("today", "said"),
    [
        ({"lines": ["Note.", "Done."], "json": [{"new": True, "more": 1}]}, []),
        ({"lines": [], "json": [{"new": True}]}, ["'Done.' is no longer printed"]),
        ({"lines": ["Done."], "json": [{}]}, ["/json/0/new is missing"]),
        ({"lines": ["Done."], "json": [{"new": 1}]}, ["/json/0/new was True, and is now 1"]),
        ({"lines": ["Done."], "json": []}, ["/json was [{'new': True}], and is now []"]),
    ],
    ids=["additions", "line", "key", "type", "length"],
)
def test_only_changes_that_would_fail_an_old_caller_are_reported(today, said):
    assert list(changes({"lines": ["Done."], "json": [{"new": True}]}, today)) == said
