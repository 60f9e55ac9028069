"""The consent rules against a plain model."""

from dataclasses import dataclass
from datetime import date, timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import Bundle, RuleBasedStateMachine, invariant, rule

from issuer_app.sharing import receipts
from issuer_app.sharing.consent_rules import Chain, Kind, Operation, child, id_of

DAYS = [date(2030, 1, 1) + timedelta(n) for n in range(3)]
periods = st.sampled_from([(DAYS[0], DAYS[2]), (DAYS[0], DAYS[2]), (DAYS[1], DAYS[1])])


@dataclass(eq=False)
class Request:
    """The model: `answers` holds, in turn, whether each consent and objection is acknowledged."""

    id: str
    period: tuple
    collection: "Request | None"
    answers: list
    objection_logged_ahead: bool = False

    def allows(self, day):
        consented = False
        for position, acknowledged in enumerate(self.answers):
            if acknowledged:
                consented = position % 2 == 0
        consented = consented and not self.objection_logged_ahead
        above = self.collection is None or self.collection.allows(day)
        return consented and above and self.period[0] <= day <= self.period[1]


class Consent(RuleBasedStateMachine):
    collections, requests = Bundle("collections"), Bundle("requests")

    def __init__(self):
        super().__init__()
        self.operations = [Operation({"kind": "relationship", "salt": "00"}, None)]
        self.model, self.stamped = [], set()

    @property
    def chain(self):
        return Chain(self.operations, self.stamped)

    def ask(self, kind, parent, period, collection):
        terms = {
            "from": period[0].isoformat(),
            "until": period[1].isoformat(),
            "n": len(self.model),
        }
        self.operations.append(operation := Operation({**child(kind, parent), **terms}, None))
        self.model.append(Request(operation.id, period, collection, []))
        return self.model[-1]

    @rule(targets=(collections, requests), period=periods)
    def ask_to_collect(self, period):
        return self.ask(Kind.COLLECT, self.operations[0].id, period, None)

    @rule(target=requests, collection=collections, period=periods)
    def ask_to_process(self, collection, period):
        return self.ask(Kind.PROCESS, collection.id, period, collection)

    @rule(request=requests, at_once=st.booleans())
    def answer(self, request, at_once):
        content = self.chain.next_answer(request.id)
        assert content["kind"] == ("objection" if len(request.answers) % 2 else "consent")
        self.operations.append(Operation(content, None))
        request.answers.append(request.objection_logged_ahead)
        request.objection_logged_ahead = False
        if at_once:
            self.acknowledge(request, -1)

    @rule(request=requests, which=st.integers(0, 9))
    def acknowledge(self, request, which):
        if request.answers:
            position = which % len(request.answers)
            answer = self.chain.answers(request.id)[position]
            self.operations.append(Operation(child(Kind.ACKNOWLEDGMENT, answer.id), None))
            request.answers[position] = True

    @rule(request=requests, which=st.integers(0, 9))
    def log_on_chain(self, request, which):
        """Any answer's id, even the next one's. Only an objection's has an effect."""
        position = which % (len(request.answers) + 1)
        thread = [one.content for one in self.chain.answers(request.id)]
        answer_id = id_of([*thread, self.chain.next_answer(request.id)][position])
        if position % 2 == 0:
            assert answer_id not in self.chain.objection_ids()
            self.stamped.add(answer_id)
            return
        assert answer_id in self.chain.objection_ids()
        self.stamped.add(answer_id)
        if position == len(request.answers):
            request.objection_logged_ahead = True
        else:
            request.answers[position] = True

    @rule(cut=st.integers(1, 30))
    def an_older_receipt_never_changes_the_outcome(self, cut):
        older, newer = (
            receipts.Receipt(ops, set()) for ops in (self.operations[:cut], self.operations)
        )
        for pair in ([older, newer], [newer, older]):
            self.agrees(receipts.settled(pair, self.stamped))

    @invariant()
    def agrees(self, chain=None):
        chain = chain or self.chain
        for request in self.model:
            assert [chain.allows(request.id, d) for d in DAYS] == [request.allows(d) for d in DAYS]


TestConsent = Consent.TestCase
TestConsent.settings = settings(max_examples=60, stateful_step_count=30)
