"""Random office work, after each step of which the product must agree with a plain model.

For a long run: OFFICE_SEEDS=40 OFFICE_STEPS=80 pytest -n auto tests/e2e/office
"""

import os
import re
from collections import defaultdict
from random import Random

import pytest

from tests.e2e.office.office import Office
from tests.installation import Installation

SEEDS = int(os.environ.get("OFFICE_SEEDS", "2"))
STEPS = int(os.environ.get("OFFICE_STEPS", "30"))
WEIGHTS = {
    Office.upload: 5,
    Office.upload_old_rows: 2,
    Office.reissue: 2,
    Office.correct: 3,
    Office.mend_address: 2,
    Office.change_address: 1,
    Office.add_private_address: 2,
    Office.revoke: 3,
    Office.revoke_cohort: 1,
    Office.reinstate: 2,
    Office.cancel: 1,
    Office.erase: 1,
    Office.back_up: 1,
    Office.restore: 2,
    Office.export_and_import: 1,
    Office.reorganise: 2,
}


@pytest.mark.parametrize("seed", range(SEEDS))
def test_any_sequence_of_office_work_keeps_files_and_access_right(seed, tmp_path, anvil_url):
    random = Random(seed)
    office = Office(Installation(tmp_path / "host", anvil_url).deploy().admit(), random)
    try:
        for step in (Office.upload, *shuffled_rounds(random)):
            office.story.append(step.__name__)
            step(office)
            office.portal.work(3)
            check_files(office)
            check_access(office)
    finally:
        print(*office.story, sep="\n")
        office.close()


def shuffled_rounds(random):
    """Every kind of step comes in each round, so that a short run misses none."""
    one_round = [step for step, weight in WEIGHTS.items() for _ in range(weight)]
    rounds = range(STEPS // len(one_round) + 1)
    return [step for _ in rounds for step in random.sample(one_round, len(one_round))][:STEPS]


def check_files(office):
    files = {i: award.files[i] for i, award in office.award_of.items()}
    verdicts = dict(zip(files, office.host.verdicts(files.values()), strict=True))
    for award in office.awards:
        valid = [one for one in award.files if verdicts[one] == "valid"]
        assert valid == [award.standing] * bool(award.standing), award
    assert office.host.code_verdicts(files.values()) == list(verdicts.values())
    assert "valid" not in office.host.verdicts(office.cancelled)
    assert "valid" not in office.host.code_verdicts(office.cancelled)
    states = {one["id"]: one["state"] for one in office.host.listed()}
    assert states.keys() == files.keys() - office.erased
    assert {i: state == "issued" for i, state in states.items()} == {
        i: verdicts[i] == "valid" for i in states
    }


def check_access(office):
    """An address opens all the diplomas of each of its holders, one holder at a time."""
    theirs = defaultdict(set)
    for diploma in office.listed():
        theirs[office.holder(diploma)].add(diploma["id"])
    everything = sorted(set().union(*theirs.values()))
    addresses = {one for person in office.people for one in (*person.known_by, person.private)}
    for address in office.random.sample(sorted(one for one in addresses if "@" in one), 3):
        opened = []
        for visitor in sessions_at(office.portal, address):
            opened.append(sorted(visitor.diplomas()))
            for other in [one for one in everything if one not in opened[-1]][:2]:
                assert visitor.get(f"/student/diplomas/{other}").status_code == 404
        holders = [one for one in theirs if address in one.addresses]
        assert sorted(opened) == sorted(sorted(theirs[one]) for one in holders), address


def sessions_at(portal, address):
    """A signed-in visitor for each student whom the address offers."""

    def linked_page():
        visitor = portal.visitor()
        visitor.post_form("/student/sign-in", email=address)
        subjects = [one.subject for one in portal.letters(address, 1)]
        return visitor, subjects == ["Your link to your diplomas"] and visitor.get(
            portal.link(address)
        )

    visitor, page = linked_page()
    if not page or page.status_code != 200:
        return
    for student in re.findall(r'name="student" value="([^"]+)"', page.text) or [""]:
        visitor, page = linked_page()
        visitor.post_form(page.request.path, student=student)
        yield visitor
