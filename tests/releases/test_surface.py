"""Every command, route, field and name that release 1 offered is still there."""

import json

import pytest

from tests.releases import surface
from tests.releases.running import RELEASE_1

RECORDED = json.loads((RELEASE_1 / "surface.json").read_bytes())


def test_nothing_that_release_1_offered_is_gone(tmp_path):
    today = surface.describe(tmp_path)
    broken = [
        f"{section}: {sentence}"
        for section, recorded in RECORDED.items()
        for sentence in surface.breaks(recorded, today[section])
    ]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("today", "said"),
    [
        ({"list": {"has": ["--json", "--csv"], "needs": []}, "new": {}}, []),
        ({}, ["list is gone"]),
        ({"list": {"has": [], "needs": ["--school"]}}, ["list lost: --json"]),
        ({"list": {"has": ["--json"], "needs": ["--year"]}}, ["list now needs: --year"]),
    ],
    ids=["additions", "gone", "lost", "newly required"],
)
def test_only_changes_that_would_fail_an_old_caller_are_reported(today, said):
    recorded = {"list": {"has": ["--json"], "needs": ["--school"]}}
    assert list(surface.breaks(recorded, today)) == said
