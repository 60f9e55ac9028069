"""Receipts, checked by someone who has no portal."""

import json
from copy import deepcopy

import pytest
from eth_account import Account
from hypothesis import given, settings
from hypothesis import strategies as st

from issuer_app.core.errors import Refusal
from issuer_app.sharing import receipts, signatures
from issuer_app.sharing.consent_rules import Kind, child, id_of
from tests import chains
from tests.installation import Installation
from tests.passkeys import Graduate
from tests.portal import Portal
from tests.proxy import error, proxy


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """`early` has a consent, which is withdrawn in `late`, under a new signer and passkey."""
    with chains.quick_chain() as url:
        host = Installation(tmp_path_factory.mktemp("host"), url).deploy().admit()
        host.issue()
        with host.site() as site:
            elodie = Graduate(Portal(host, site)).sets_up_passkey()
            elodie.shares()
            host.early = elodie.receipt("early.json")
            host.as_owner("owner", "replace-signer")
            elodie.sets_up_passkey().answers("Withdraw", "Acme")
            host.late = elodie.receipt("late.json")
        yield host


@pytest.fixture
def check(story, tmp_path):
    def check(*paths, trusted=True, fails=False):
        trust = ["--rpc", story.url, "--registry", story.registry] if trusted else []
        return Installation(tmp_path, None).run("consent", "check", *paths, *trust, fails=fails)

    return check


def standings(said):
    return [cell["standing"] for cell in json.loads(said)["matrix"]]


def appended(story, path, *operations):
    document = json.loads(path.read_text())
    document["operations"] += [
        {"id": id_of(c), "content": c, "signature": s} for c, s in operations
    ]
    return story.write("forged.json", json.dumps(document))


def test_the_matrix_and_a_replaced_passkey_are_shown(story, check):
    said = check(story.late)
    for expected in ("North University", "REPLACED", "diplomas", "My application", "objected"):
        assert expected in said
    assert "REPLACED" not in check(story.early)
    assert "Provisional" in check(story.early, trusted=False, fails=True)


@pytest.mark.parametrize(
    "refusal", [lambda r: error(r, "range exceeds limit"), lambda r: (413, "")]
)
def test_a_replaced_signer_is_found_on_a_node_that_caps_log_ranges(story, tmp_path, refusal):
    def capped(request, forward):
        if request["method"] == "eth_getLogs":
            first, last = (int(request["params"][0][key], 16) for key in ("fromBlock", "toBlock"))
            if last - first >= 2:
                return refusal(request)
        return forward(request)

    with proxy(story.url, capped) as node:
        trust = ["--rpc", node.url, "--registry", story.registry]
        assert "North University" in Installation(tmp_path, None).run(
            "consent", "check", story.early, *trust
        )


def test_the_longer_acknowledged_chain_wins(story, check):
    assert standings(check(story.early, "--json")) == ["allowed", "allowed"]
    for pair in ([story.early, story.late], [story.late, story.early]):
        assert standings(check(*pair, "--json")) == ["allowed", "objected"]
        assert "late.json prevails" in check(*pair)


def test_the_portal_cannot_forge_a_renewed_consent(story, check):
    chain = receipts.settled([receipts.read(story.late.read_bytes())])
    renewal = chain.next_answer(chain.requests[-1].id)
    acknowledgment = signatures.by_school(
        child(Kind.ACKNOWLEDGMENT, id_of(renewal)), story.signer()
    )
    replayed = chain.of_kind(Kind.CONSENT)[0].signature
    for signature in (None, replayed, signatures.by_school(renewal, story.signer()).signature):
        forged = appended(story, story.late, (renewal, signature), acknowledgment)
        assert "passkey" in check(forged, fails=True)


def test_a_student_cannot_forge_an_acknowledgment_or_fork_a_thread(story, check):
    chain = receipts.settled([receipts.read(story.early.read_bytes())])
    objection = chain.next_answer(chain.requests[-1].id)
    assert (
        standings(check(appended(story, story.early, (objection, None)), "--json"))[1] == "allowed"
    )
    own = signatures.by_school(child(Kind.ACKNOWLEDGMENT, id_of(objection)), Account.create())
    assert "as a signer" in check(appended(story, story.early, (objection, None), own), fails=True)
    fork = appended(story, story.early, ({**objection, "also": 1}, None))
    assert "does not follow" in check(fork, fails=True)


def test_a_receipt_does_not_choose_its_registry(story, tmp_path):
    other = ["--rpc", story.url, "--registry", "0x" + "ab" * 20]
    assert "not one that you gave" in story.run("consent", "check", story.late, *other, fails=True)


@settings(max_examples=40)
@given(data=st.data())
def test_no_edit_to_a_receipt_passes(story, data):
    original = json.loads(story.early.read_text())
    document = deepcopy(original)
    entry = data.draw(st.sampled_from(document["operations"]))
    part = entry[data.draw(st.sampled_from(["content", "signature"]))]
    key = data.draw(st.sampled_from(sorted(part)))
    part[key] = data.draw(st.sampled_from([None, 7, "", [], "00" * 65, f"A{part[key]}"]))
    if data.draw(st.booleans()):
        entry["id"] = id_of(entry["content"])
    with pytest.raises(Refusal):
        receipts.read(json.dumps(document).encode())
