"""Badges, put before two other people's verifiers."""

import json
from pathlib import Path

from tests import node
from tests.processes import run


def judged(folder, *cases):
    """What both verifiers say of each badge, given its list. They must agree."""
    given = [{"badge": badge, "lists": {one["id"]: one}} for badge, one in cases]
    command = node.command_for(Path(__file__).with_name("badges.mjs"), folder)
    answers = json.loads(run(*command, input=json.dumps(given)).splitlines()[-1])
    assert all(first == second for first, second in answers), answers
    return [first for first, _ in answers]
