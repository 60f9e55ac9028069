from hashlib import sha256

from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import func, select

from diploma_format import read_diploma
from issuer_app.awards.models import Stationery, StoredFile
from issuer_app.awards.packing import digest_of
from tests.installation import roster_of, row


def test_files_are_stored_small_and_stationery_singles_nobody_out(host):
    many = [row(f"Zoë Quist {n}", f"s{n}@example.org", "Bachelor of Arts") for n in range(50)]
    rare = row("Ana Silva", qualification="Doctor of Divinity")
    diplomas = host.issue(roster=roster_of(*many, rare))["diplomas"]
    assert set(host.verdicts(diplomas)) == {"valid"}

    with host.site() as site:
        stored = site.db.scalars(select(Stationery.encrypted))
        blanks = [read_diploma(site.vault.decrypt(one, "stationery")).record for one in stored]
        average = site.db.scalar(select(func.avg(func.length(StoredFile.encrypted))))
    assert sorted(one.qualification for one in blanks) == ["Bachelor of Arts", "I"]
    assert {(one.id, one.nonce) for one in blanks} == {("00000-00000-00000-00000", "0" * 64)}
    assert not {one.recipient_name for one in blanks} & {one["name"] for one in diplomas}
    assert average < 7000


def test_stationery_is_stored_once_for_all_cohorts(host):
    for name in ("Ana Silva", "Ben Okafor"):
        host.issue(roster=roster_of(row(name, f"{name[:3]}@example.org")))
    with host.site() as site:
        assert site.db.scalar(select(func.count(Stationery.hash))) == 1


@given(st.binary(max_size=8), st.binary(max_size=8), st.binary(max_size=8), st.integers(0, 20))
def test_the_digest_is_the_whole_files_whatever_it_shares(start, own, other, shared):
    assert digest_of(start + own, start + other, shared) == sha256(start + own).digest()
