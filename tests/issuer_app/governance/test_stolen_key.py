import json
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

import pytest

from diploma_format import read_diploma, split_proof
from registry_contract.errors import Reverted
from tests.chains import plain_pdf
from tests.installation import ROSTER


class Thief:
    def __init__(self, host):
        self.host, self.key, self.issuer = host, host.signer(), host.owners["north"].address

    def send(self, function, *digests):
        registry = self.host.contract
        registry.node.transact(self.key, getattr(registry, function)(self.issuer, digests))

    def forge(self, model, name):
        forgery = plain_pdf(read_diploma(model).record._replace(recipient_name=name))
        self.send("issue", sha256(forgery).digest())
        return forgery


@pytest.fixture
def files(host):
    return [Path(one["file"]).read_bytes() for one in host.issue()["diplomas"]]


@pytest.fixture
def thief(host, files):
    return Thief(host)


def findings(host, *options):
    listed = json.loads(host.run("stolen-key", "--school", "north", "--json", *options))
    return [(one["action"], one["remedy"]) for one in listed["findings"]]


def test_the_schools_own_work_is_no_finding(host, files):
    host.issue("--each", roster=ROSTER.replace("2026", "2027"))
    host.issue(roster="\n".join(ROSTER.replace("2026", "2028").splitlines()[:2]))
    host.revoke(host.listed()[0]["id"], "--cohort", host.listed()[-1]["cohort"])
    host.admit("south", "South").issue(school="south")
    assert findings(host) == []


def test_what_a_thief_did_is_listed_and_undone(host, files, thief):
    host.revoke(host.listed()[2]["id"])
    forgery = thief.forge(files[0], "A. Thief")
    thief.send("revoke", read_diploma(files[0]).digest, read_diploma(files[0]).root)
    assert host.verdicts([forgery, *files]) == ["valid", "revoked", "revoked", "revoked"]
    assert sorted(findings(host)) == [("issued", "revoke"), *[("revoked", "reinstate")] * 2]
    assert "Élodie Marchand" in host.run("stolen-key", "--school", "north")

    host.as_owner("stolen-key", "--undo")
    assert host.verdicts([forgery, *files]) == ["revoked", "valid", "valid", "revoked"]
    assert findings(host) == []
    with pytest.raises(Reverted, match="not the signer"):
        thief.forge(files[0], "Again")


def test_undoing_does_not_revive_a_forgery_that_the_thief_revoked(host, files, thief):
    forgery = thief.forge(files[0], "A. Thief")
    thief.send("revoke", sha256(forgery).digest())
    host.as_owner("stolen-key", "--undo")
    assert host.verdicts([forgery]) == ["revoked"]


def test_undoing_does_not_revoke_a_real_diploma_whose_digest_the_thief_issued(host, files, thief):
    thief.send("issue", read_diploma(files[0]).digest)
    host.as_owner("stolen-key", "--undo")
    assert host.verdicts(files[:1]) == ["valid"]

    host.revoke("--cohort", host.listed()[0]["cohort"])
    assert host.verdicts([split_proof(files[0])[0]]) == ["revoked"]


def test_a_revoked_cohorts_member_that_the_thief_issued_is_revoked(host, files, thief):
    host.revoke("--cohort", host.listed()[0]["cohort"])
    thief.send("issue", read_diploma(files[0]).digest)
    host.as_owner("stolen-key", "--undo")
    assert host.verdicts([split_proof(files[0])[0]]) == ["revoked"]


def test_changes_that_were_the_schools_own_can_be_accepted(host, files, thief):
    own = thief.forge(files[0], "Issued On The Old Host")
    thief.send("revoke", read_diploma(files[1]).digest)
    assert findings(host, "--accept", sha256(own).hexdigest()) == [("revoked", "reinstate")]
    assert findings(host, "--accept-before", "2000-01-01") == [("revoked", "reinstate")]
    an_hour_ago = f"{datetime.now(UTC):%Y-%m-%dT%H:%M}+01:00"
    assert findings(host, "--accept-before", an_hour_ago) == [("revoked", "reinstate")]
    assert findings(host, "--accept-before", "2999-01-01") == []
    host.as_owner("stolen-key", "--undo")
    assert host.verdicts([own, *files]) == ["valid", "valid", "revoked", "valid"]
    assert [one["state"] for one in host.listed()] == ["issued", "revoked", "issued"]


def test_unsigned_transactions_follow_one_another(host, files, thief):
    thief.forge(files[0], "A. Thief")
    thief.send("revoke", read_diploma(files[0]).digest)
    printed = host.run("stolen-key", "--school", "north", "--undo", "--unsigned")
    assert [json.loads(line)["nonce"] for line in printed.splitlines()] == [0, 1, 2]
