"""Sending transactions, on anvil behind a proxy that fails on cue."""

import itertools

import pytest
from sqlalchemy import select

from issuer_app.awards import files, queries, revoking
from issuer_app.awards.models import Diploma
from issuer_app.awards.revoking import Targets
from issuer_app.chain.models import Transaction
from issuer_app.core import leases
from issuer_app.issuing import stage1_store
from issuer_app.issuing.orders import Order
from issuer_app.rosters.reader import read_roster
from issuer_app.schools.services import get_school
from issuer_app.worker import jobs
from tests import chains
from tests.installation import ROSTER, Installation
from tests.proxy import HANG_UP, error, on, proxy, result
from verifier.rpc import Node as Rpc

GWEI = 10**9
SEND = "eth_sendRawTransaction"


class Office:
    """A school whose jobs run only when the test says so."""

    def __init__(self, host, site, node):
        self.host, self.site, self.node, self.rpc = host, site, node, Rpc(host.url).request
        self.signer = host.signer().address
        site.chain.fund_if_development(self.signer)

    @property
    def school(self):
        return get_school(self.site.db, "north")

    def order(self, year=2026):
        rows = read_roster(ROSTER.replace("2026", str(year)).encode()).rows
        return stage1_store.begin(self.site, self.school, Order(rows, "a test")).cohort_id

    def work(self, rounds=3):
        for _ in range(rounds):
            for job in list(jobs.due(self.site.db, self.site.settings)):
                with self.site.transaction():
                    leases.take(self.site.db, job, 0)
                jobs.run(self.site, job)
        return {diploma.state.value for diploma in self.site.db.scalars(select(Diploma))}

    def mined(self):
        return int(self.rpc("eth_getTransactionCount", self.signer, "latest"), 16)

    def transactions(self):
        return self.site.db.scalars(select(Transaction).filter_by(sender=self.signer)).all()

    def verdicts(self):
        diplomas = self.site.db.scalars(queries.newest_first(self.school)).all()
        return set(
            self.host.verdicts(
                [files.issued_file(self.site.db, self.site.vault, one) for one in diplomas]
            )
        )

    def raise_base_fee(self, gwei):
        self.rpc("anvil_setNextBlockBaseFeePerGas", hex(gwei * GWEI))
        self.rpc("evm_mine")


@pytest.fixture
def office(tmp_path):
    with chains.anvil() as url, proxy(url) as node:
        host = Installation(tmp_path, url).deploy().admit()
        host.run("nodes", "--rpc", node.url)
        with host.site() as site:
            yield Office(host, site, node)


def test_two_cohorts_while_mining_is_paused_get_distinct_nonces(office):
    office.rpc("evm_setAutomine", False)
    office.order(), office.order(2027)
    assert office.work() == {"pending"}
    assert sorted(transaction.nonce for transaction in office.transactions()) == [0, 1]
    office.rpc("evm_mine")
    assert (office.work(), office.verdicts(), office.mined()) == ({"issued"}, {"valid"}, 2)


def test_a_transaction_is_stored_before_any_node_sees_it(office):
    stored = []

    def send(request):
        with office.host.site() as other:
            raws = [v.raw for t in other.db.scalars(select(Transaction)) for v in t.versions]
        stored.append(bytes.fromhex(request["params"][0][2:]) in raws)
        return office.node.forward(request)

    office.node.fault = on(SEND, send)
    office.order()
    assert (office.work(), stored) == ({"issued"}, [True])


def test_a_stale_transaction_count_is_reconciled(office):
    registry = office.host.contract
    for digest in (b"1" * 32, b"2" * 32):  # Another installation has used the key.
        registry.node.transact(
            office.host.signer(), registry.issue(office.school.address, [digest])
        )
    office.node.fault = on("eth_getTransactionCount", lambda request: result(request, "0x0"))
    office.order()
    assert (office.work(5), office.verdicts(), office.mined()) == ({"issued"}, {"valid"}, 3)


@pytest.mark.parametrize("answer", ["nonce too low", "already known", HANG_UP], ids=range(3))
def test_a_send_that_worked_but_was_answered_badly_has_one_effect(office, answer):
    def send(request):
        office.node.forward(request)
        return answer if answer is HANG_UP else error(request, answer)

    office.node.fault = on(SEND, send)
    office.order()
    assert (office.work(), office.mined()) == ({"issued"}, 1)


def test_a_stuck_transaction_is_replaced_up_to_the_schools_cap(office):
    office.site.settings.replace_after_seconds = 0
    office.host.run("school", "cap", "north", "30")
    office.rpc("evm_setAutomine", False)
    cohort = office.order()
    office.work(2)
    office.raise_base_fee(90)
    assert office.work() == {"pending"}
    assert "above the cap of 30 gwei" in leases.delay_of(office.site.db, cohort)

    (transaction,) = office.transactions()
    offers = [version.fees for version in transaction.versions]
    assert offers[-1]["maxFeePerGas"] == 30 * GWEI
    for old, new in itertools.pairwise(offers):
        assert all(new[name] * 10 >= old[name] * 11 for name in old)

    office.host.run("school", "cap", "north", "500")
    office.site.database.end_session()
    office.work(1)
    office.rpc("evm_mine")
    assert (office.work(), office.mined()) == ({"issued"}, 1)


def test_the_first_version_may_be_the_one_that_lands(office):
    office.rpc("evm_setAutomine", False)
    office.order()
    office.work(2)
    office.site.settings.replace_after_seconds = 0
    office.node.fault = on(SEND, lambda request: result(request, "0x" + "00" * 32))
    office.work(1)
    first, *later = (version.hash for version in office.transactions()[0].versions)
    office.rpc("evm_mine")
    assert (office.work(), office.mined()) == ({"issued"}, 1)
    assert later
    assert office.rpc("eth_getTransactionReceipt", first)


def test_a_late_receipt_or_a_polling_error_is_pending_and_never_failed(office):
    office.rpc("evm_setAutomine", False)
    office.node.fault = on("eth_getTransactionReceipt", lambda r: error(r, "indexing in progress"))
    said = office.host.issue(fails=True)
    assert ("waiting for confirmation" in said, "fail" in said) == (True, False)
    office.rpc("evm_mine")
    issued = office.host.issue()
    assert (office.verdicts(), len(issued["transactions"]), office.mined()) == ({"valid"}, 1, 1)


def test_proof_of_authority_blocks_without_a_base_fee(office):
    def clique(request, forward):
        answer = forward(request)
        if request["method"] == "eth_getBlockByNumber":
            answer["result"]["extraData"] = "0x" + "11" * 97
            del answer["result"]["baseFeePerGas"]
        return answer

    office.node.fault = clique
    office.order()
    assert office.work() == {"issued"}
    assert list(office.transactions()[0].versions[0].fees) == ["gasPrice"]


def test_a_balance_short_of_the_data_fee_waits_and_says_how_to_fund_it(office):
    short = "insufficient funds for gas * price + value + l1 fee"
    office.node.fault = on(SEND, lambda request: error(request, short))
    advice = f"{office.signer} cannot pay the transaction fee. Send it ether"
    assert advice in office.host.issue(fails=True)
    assert office.work() == {"pending"}
    assert advice in leases.delays(office.site.db)[0]
    office.node.fault = lambda request, forward: forward(request)
    assert (office.work(), office.mined()) == ({"issued"}, 1)


@pytest.mark.parametrize("change", ["issue", "revoke"])
def test_a_reorganisation_that_drops_a_mined_transaction_is_survived(office, change):
    waiting, done = ({"pending"}, {"issued"}) if change == "issue" else ({"revoking"}, {"revoked"})
    cohort = office.order()
    if change == "revoke":
        office.work()
        root = queries.get_cohort(office.site.db, office.school, cohort).root
        with office.site.transaction():
            revoking.decide(
                office.site.db, office.school.id, Targets(digests=[root]), "Why", "a test"
            )
    office.site.settings.confirmations, before = 3, office.mined()
    office.rpc("anvil_mine", "0x3")
    fork = office.rpc("evm_snapshot")
    assert (office.work(), office.mined()) == (waiting, before + 1)

    office.rpc("evm_revert", fork)
    office.rpc("anvil_mine", "0x5")
    assert office.mined() == before
    assert (office.work(), office.mined()) == (waiting, before + 1)
    office.rpc("evm_mine")
    assert office.work() == waiting
    office.rpc("evm_mine")
    assert (office.work(), len(office.transactions())) == (done, before + 1)


@pytest.mark.parametrize(
    "fault", [lambda *_: (502, "Bad gateway"), lambda request, _: error(request, "quota used up")]
)
def test_a_spare_node_takes_over_midway(office, fault):
    office.site.settings.rpc.append(office.host.url)
    office.order()
    office.work(1)
    assert office.site.chain.node.url == office.node.url
    office.node.fault = fault
    assert office.work() == {"issued"}
    assert office.site.chain.sources().first(lambda nodes: nodes.pin().head())
