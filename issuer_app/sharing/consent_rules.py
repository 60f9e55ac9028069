"""The rules of consent, with no I/O. The portal and the receipt checker both use them.

An answer's content is only its kind and its parent. So after any operation there is exactly one
possible next answer, whose id anyone with the receipt can work out, and a thread cannot fork.
"""

import json
from collections.abc import Container, Iterable, Mapping
from datetime import date
from enum import StrEnum
from hashlib import sha256
from typing import Any, NamedTuple

FORMAT = "diploma-consent/1"

Content = Mapping[str, Any]


class Kind(StrEnum):
    RELATIONSHIP = "relationship"
    PASSKEY = "passkey"
    COLLECT = "collect"
    PROCESS = "process"
    CONSENT = "consent"
    OBJECTION = "objection"
    ACKNOWLEDGMENT = "acknowledgment"


class Operation(NamedTuple):
    content: Content
    signature: Mapping[str, str] | None

    @property
    def id(self) -> str:
        return id_of(self.content)

    @property
    def kind(self) -> Kind:
        return Kind(self.content["kind"])


def id_of(content: Content) -> str:
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return sha256(f"{FORMAT} {canonical}".encode()).hexdigest()


def child(kind: Kind, parent: str) -> Content:
    return {"kind": kind.value, "parent": parent}


class Chain:
    """One student's consent operations. `stamped` holds the ids of objections logged on chain."""

    def __init__(self, operations: Iterable[Operation], stamped: Container[str] = ()) -> None:
        self.operations = {operation.id: operation for operation in operations}
        self._stamped = stamped

    def of_kind(self, *kinds: Kind) -> list[Operation]:
        return [one for one in self.operations.values() if one.kind in kinds]

    @property
    def requests(self) -> list[Operation]:
        return self.of_kind(Kind.COLLECT, Kind.PROCESS)

    def answers(self, request_id: str) -> list[Operation]:
        """The request's answers in order: consent, objection, consent and so on."""
        return self._walk(request_id)[0]

    def next_answer(self, request_id: str) -> Content:
        return self._walk(request_id)[1]

    def objection_ids(self) -> list[str]:
        """The ids to look up on chain: of every objection that was made, or could be made next."""
        contents = [one.content for one in self.of_kind(Kind.OBJECTION)]
        contents += [self.next_answer(request.id) for request in self.requests]
        return [id_of(content) for content in contents if content["kind"] == Kind.OBJECTION]

    def acknowledged_length(self, request_id: str) -> int:
        """The thread's length up to its last acknowledged answer. Odd means consent."""
        answers, following = self._walk(request_id)
        thread = [*(answer.content for answer in answers), following]
        return max((n for n, one in enumerate(thread, 1) if self._acknowledged(one)), default=0)

    def has_consent(self, request_id: str) -> bool:
        return self.acknowledged_length(request_id) % 2 == 1

    def allows(self, request_id: str, day: date) -> bool:
        """Whether this collection, or this processing and its collection, may go on."""
        request = self.operations[request_id]
        in_period = request.content["from"] <= day.isoformat() <= request.content["until"]
        above = request.kind is Kind.COLLECT or self.allows(request.content["parent"], day)
        return in_period and above and self.has_consent(request_id)

    def _acknowledged(self, answer: Content) -> bool:
        answer_id = id_of(answer)
        logged = answer["kind"] == Kind.OBJECTION and answer_id in self._stamped
        by_school = id_of(child(Kind.ACKNOWLEDGMENT, answer_id)) in self.operations
        return logged or (by_school and answer_id in self.operations)

    def _walk(self, request_id: str) -> tuple[list[Operation], Content]:
        answers, following = list[Operation](), child(Kind.CONSENT, request_id)
        while found := self.operations.get(id_of(following)):
            answers.append(found)
            following = child(
                Kind.OBJECTION if found.kind is Kind.CONSENT else Kind.CONSENT, found.id
            )
        return answers, following
