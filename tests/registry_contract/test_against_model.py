"""Random transactions on anvil, after each of which the contract must agree with the model."""

from collections import Counter
from dataclasses import astuple
from hashlib import sha256

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from diploma_format import Tree
from registry_contract.client import NOBODY
from tests.registry_contract.history import fold, history_of
from tests.registry_contract.model import Model, Refused
from tests.registry_contract.stage import DAY, FUNCTIONS, Stage, digests, read_event

LEAVES = digests(2)
TREE = Tree(LEAVES)
DIGESTS = (*LEAVES, TREE.root)
NAMES = ["Alpha", "Université", "x" * 256, ""]
NAME_HASHES = [sha256(name.encode()).digest() for name in NAMES]
SCHOOLS = 6

# People are indices into the node's accounts, and None is the zero address.
schools = st.integers(0, SCHOOLS - 1)
people = st.sampled_from([7, 8, 0, None])
intruders = st.sampled_from([None] * 12 + [0, 1, 7, 8])  # None lets the rightful key send.
batches = st.lists(st.sampled_from(DIGESTS), min_size=1, max_size=4)
texts = st.sampled_from(NAMES)
days = st.sampled_from([91, 50, 1])


class Machine(RuleBasedStateMachine):
    def __init__(self, url, reached):
        super().__init__()
        self.stage, self.reached = Stage(url), reached
        self.model, self.logs = Model(self.stage.registrar), []

    @initialize(count=st.integers(1, SCHOOLS), opening=st.tuples(batches, batches), wait=days)
    def open_with_entries_and_a_campaign(self, count, opening, wait):
        """Each run draws only some of the rules. This gives all of them something to disturb."""
        for index in range(count):
            self.admit(index, 7, NAMES[0], None)
        first, second = opening
        self.change_entries(0, [("issue", first, None), ("revoke", second, None)])
        self.change_entries(0, [("reinstate", first, 7), ("reinstate", first, None)])
        self.campaign(8, count, wait)

    @rule(school=schools, signer=people, name=texts, intruder=intruders)
    def admit(self, school, signer, name, intruder):
        addresses = self.address(school), self.address(signer)
        self.act(intruder, self.model.registrar, "admit", *addresses, name, "site", "contact")

    @rule(
        school=schools,
        steps=st.lists(
            st.tuples(st.sampled_from(["revoke", "reinstate", "issue"]), batches, intruders),
            min_size=2,
            max_size=4,
        ),
    )
    def change_entries(self, school, steps):
        issuer, held = self.admitted(school)
        for function, batch, intruder in steps:
            key = held.owner if function == "reinstate" or held.signer == NOBODY else held.signer
            self.act(intruder, key, function, issuer, batch)

    @rule(
        function=st.sampled_from(["setSigner", "proposeOwner", "nominate"]),
        school=schools,
        person=people,
        intruder=intruders,
    )
    def name_a_person(self, function, school, person, intruder):
        issuer, held = self.admitted(school)
        self.act(intruder, held.owner, function, issuer, self.address(person))

    @rule(school=schools, person=people, intruder=intruders)
    def move_ownership(self, school, person, intruder):
        self.name_a_person("proposeOwner", school, person, None)
        issuer, held = self.admitted(school)
        self.act(intruder, held.proposed, "acceptOwner", issuer)

    @rule(school=schools, name=texts, other=texts, intruder=intruders)
    def change_texts(self, school, name, other, intruder):
        issuer, held = self.admitted(school)
        self.act(intruder, self.model.registrar, "rename", issuer, name, other)
        self.act(intruder, held.owner, "setContact", issuer, other)

    @rule(school=schools, repeat=st.booleans(), intruder=intruders)
    def set_suspended(self, school, repeat, intruder):
        issuer, held = self.admitted(school)
        suspended = held.suspended if repeat else not held.suspended
        self.act(intruder, self.model.registrar, "setSuspended", issuer, suspended)
        self.name_a_person("setSigner", school, 8, None)
        self.change_entries(school, [("issue", DIGESTS, None)])

    @rule(person=people, accepts=st.booleans(), intruder=intruders)
    def offer_the_role(self, person, accepts, intruder):
        self.act(None, self.model.registrar, "proposeRegistrar", self.address(person))
        if accepts:
            self.act(intruder, self.model.proposed, "acceptRegistrar")

    @rule(intruder=intruders)
    def object_to_succession(self, intruder):
        self.act(intruder, self.model.registrar, "objectToSuccession")

    @rule(person=people, voters=st.sampled_from([3, 4, 2]), wait=days)
    def campaign(self, person, voters, wait):
        for school in range(voters):
            self.stage.rpc("evm_increaseTime", DAY // 24)
            self.name_a_person("nominate", school, person, None)
        self.wait_and_take_over(wait, None)

    @rule(wait=days, intruder=intruders)
    def wait_and_take_over(self, wait, intruder):
        self.stage.rpc("evm_increaseTime", wait * DAY)
        self.act(intruder, next(iter(self.model.due), NOBODY), "takeOver")

    def address(self, person):
        return NOBODY if person is None else self.stage.accounts[person]

    def admitted(self, school):
        issuer = self.model.admitted[school % len(self.model.admitted)]
        return issuer, self.model.schools[issuer]

    def act(self, intruder, rightful, function, *arguments):
        sender = rightful if intruder is None else self.address(intruder)
        sender = self.stage.stranger if sender == NOBODY else sender
        mined = self.stage.attempt(sender, self.stage.call(function, *arguments))
        self.model.sender, self.model.now = sender, mined.time
        try:
            getattr(self.model, function)(*arguments)
        except Refused:
            assert not mined.succeeded
            self.reached["refusal"] += 1
            return
        assert mined.succeeded
        self.reached.update([function, *(event[0] for event in mined.events)])
        self.logs += mined.receipt["logs"]
        self.compare([one for one in arguments[:1] if one in self.model.admitted])

    def teardown(self):
        self.compare(self.model.admitted)
        events = map(read_event, history_of(self.stage.logs()))
        assert [(name, issuer, *rest) for name, issuer, _, *rest in events] == self.model.history

    def compare(self, issuers):
        model = self.model
        expected = {
            ("head",): (fold(self.logs),),
            ("registrar",): (model.registrar,),
            ("pendingRegistrar",): (model.proposed,),
            ("issuerCount",): (len(model.admitted),),
            ("activeCount",): (len(model.active),),
        }
        for one in map(self.address, (7, 8, 0)):
            expected["candidacy", one] = (model.votes[one], model.quorum, model.due.get(one, 0))
        for issuer in issuers:
            expected |= self.views_of(issuer, model.schools[issuer])
        assert self.stage.views([*expected]) == expected

    def views_of(self, issuer, school):
        issued, revoked = Counter(school.issued), Counter(school.revoked)
        revoked_at = min(filter(None, [revoked[TREE.root], revoked[LEAVES[0]]]), default=0)
        status = (2 if revoked_at else 1, issued[TREE.root], revoked_at)
        return {
            ("issuerAt", self.model.admitted.index(issuer)): (issuer,),
            ("describe", issuer): astuple(school)[:7],
            ("nominee", issuer): (self.model.nominees.get(issuer, NOBODY),),
            ("entries", issuer, DIGESTS): (tuple(revoked[d] << 128 | issued[d] for d in DIGESTS),),
            ("status", issuer, LEAVES[0], TREE.proof(LEAVES[0])): status
            if status[1]
            else (0, 0, 0),
            **{("heldName", issuer, one): (one in school.names,) for one in NAME_HASHES[:3]},
        }


def test_contract_agrees_with_the_model(shared_anvil_url):
    reached = Counter()
    budget = settings(max_examples=24, stateful_step_count=10, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Machine(shared_anvil_url, reached), settings=budget)
    print(dict(reached))
    assert min(reached["takeOver"], reached["Reinstated"]) >= 3
    changers = [name for name, item in FUNCTIONS.items() if item["stateMutability"] != "view"]
    wanted = [*changers, "Issued", "Revoked", "SuspensionSet", "refusal"]
    assert [name for name in wanted if not reached[name]] == []
