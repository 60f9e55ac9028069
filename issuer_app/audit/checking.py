"""An auditor's check of an exported log. It needs the chain, and nothing of the portal."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from issuer_app.audit import hashes
from issuer_app.core.errors import Refusal
from verifier.facts import moment
from verifier.wording import minute

if TYPE_CHECKING:
    from registry_contract.client import Registry


class Tampered(Refusal):
    pass


@dataclass
class Log:
    """A log that links up in itself."""

    chain_id: int
    registry: str
    school: str
    exported_at: datetime
    heads: list[bytes]
    """Before the first entry, then after each."""
    times: list[datetime] = field(default_factory=list)
    erased: int = 0
    last_erasure: int = 0


@dataclass(frozen=True)
class Anchoring:
    entries: int
    """How many the chain vouches for."""
    until: datetime | None
    longest_wait: timedelta
    """Between an entry's own time and its anchor: for so long, it could have been rewritten."""
    continued: datetime | None
    strangers: int
    """How many stamps about this log were passed over, since no key of the school sent them."""


class SchoolStamps:
    """The stamps on chain, and which of them a school's own keys sent."""

    def __init__(self, registry: "Registry", school: str) -> None:
        self._registry, self._school = registry, school
        self.times = registry.stamps.times
        self.strangers: set[bytes] = set()

    def own(self, stamped: bytes, time: int) -> Sequence[bytes]:
        """The hashes that were stamped together with this one. Empty if a stranger did that."""
        found, issuer = (
            self._registry.stamps.stamping(stamped, time),
            self._registry.issuer(self._school),
        )
        if found and issuer:
            then = self._registry.signers_until(issuer.address, found.block)
            if found.sender in (issuer.signer, issuer.owner) or found.sender == next(then, None):
                return found.hashes
        self.strangers.add(stamped)
        return ()


def read(lines: Iterable[bytes]) -> Log:
    """Read an exported log. Raises `Tampered` at the first entry that was changed or moved."""
    try:
        return _read(json.loads(line) for line in lines if line.strip())
    except (AttributeError, KeyError, RecursionError, StopIteration, TypeError, ValueError):
        raise Refusal(f"This is not a log in format {hashes.FORMAT}, or it is damaged.") from None


def against_chain(log: Log, stamps: SchoolStamps) -> Anchoring:
    """Compare a log with its anchors. Raises `Tampered` if the school anchored something else."""
    anchors, sequel = own_anchors(log.heads, stamps)
    last, longest = 0, timedelta()
    for number, stamped in anchors.items():
        last, longest = number, max(longest, moment(stamped) - min(log.times[last:number]))
    continued = moment(sequel) if sequel else None
    if continued and continued <= log.exported_at:
        raise Tampered(
            f"Entries after number {last} were anchored on {minute(continued)}, and this log "
            "lacks them or has others in their place."
        )
    return Anchoring(
        last, moment(anchors[last]) if last else None, longest, continued, len(stamps.strangers)
    )


def own_anchors(heads: Sequence[bytes], stamps: SchoolStamps) -> tuple[dict[int, int], int]:
    """The time of each anchor after the first head, and of the sequel to the last, or 0.

    An anchor comes with the sequel to the one before. Anyone can stamp, but finding a sender takes
    some forty requests. So that is done only where the times do not pair up, and for the last
    anchor, which vouches for all before it.
    """
    reached = [hashes.anchor(head) for head in heads]
    stamped = stamps.times(reached)
    candidates = [number for number, time in enumerate(stamped) if time and number]
    continued = {number: hashes.sequel(heads[number]) for number in (0, *candidates)}
    sequels = dict(zip(continued, stamps.times(list(continued.values())), strict=True))
    anchors, last, sequel = dict[int, int](), 0, sequels[0]
    while sequel:
        later = [number for number in candidates if number > last]
        following = next((one for one in later if stamped[one] == sequel), None)
        if following is None and (together := stamps.own(continued[last], sequel)):
            following = next((one for one in later if reached[one] in together), None)
            if following is None:
                return anchors, sequel
        elif following is None:  # A stranger came first with the sequel.
            following = next((one for one in later if stamps.own(reached[one], stamped[one])), None)
            if following is None:
                break
        anchors[following], last, sequel = stamped[following], following, sequels[following]
    for number in reversed(list(anchors)):
        before = max((one for one in anchors if one < number), default=0)
        if stamps.own(reached[number], stamped[number]):
            break
        if sequels[before] != stamped[number] and reached[number] in stamps.own(
            continued[before], sequels[before]
        ):
            break  # A stranger came first with the anchor, and the school sent it too.
        del anchors[number]
    return anchors, 0


def _read(entries: Any) -> Log:
    header = next(entries)
    if header["format"] != hashes.FORMAT:
        raise ValueError("another format")
    start = hashes.first_head(header["school"], header["log"])
    log = Log(
        int(header["chain_id"]),
        header["registry"].lower(),
        header["school"],
        _time(header),
        [start],
    )
    blank: set[int] = set()
    for number, entry in enumerate(entries, 1):
        committed = bytes.fromhex(entry["commitment"])
        log.heads.append(hashes.next_head(log.heads[-1], committed, entry["at"], entry["action"]))
        log.times.append(_time(entry))
        if entry["number"] != number or entry["head"] != log.heads[-1].hex():
            raise Tampered(f"Entry {number} is missing, edited or out of order.")
        if entry["details"] is None:
            blank.add(number)
            log.erased += 1
            continue
        salt = bytes.fromhex(entry["salt"])
        if len(salt) != 32 or hashes.commitment(salt, entry["details"]) != committed:
            raise Tampered(f"Entry {number} has been edited.")
        if entry["action"] == "erasure":
            blank -= set(json.loads(entry["details"])["blanked"])
            log.last_erasure = number
    if blank:
        raise Tampered(f"Entry {min(blank)} has been blanked, and no erasure accounts for it.")
    return log


def _time(entry: Any) -> datetime:
    return datetime.strptime(entry["at"], "%Y-%m-%dT%H:%M:%S%z")
