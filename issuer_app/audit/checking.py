"""An auditor's check of an exported log. It needs the chain, and nothing of the portal."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from issuer_app.audit import hashes
from issuer_app.core.errors import Refusal
from verifier.facts import moment
from verifier.wording import minute

Times = Callable[[Sequence[bytes]], list[int]]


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


def read(lines: Iterable[bytes]) -> Log:
    """Read an exported log. Raises `Tampered` at the first entry that was changed or moved."""
    try:
        return _read(json.loads(line) for line in lines if line.strip())
    except (AttributeError, KeyError, RecursionError, StopIteration, TypeError, ValueError):
        raise Refusal(f"This is not a log in format {hashes.FORMAT}, or it is damaged.") from None


def against_chain(log: Log, times: Times) -> Anchoring:
    """Compare a log with its anchors. Raises `Tampered` if something else was anchored."""
    anchors, sequel = anchors_among(log.heads, times)
    last, longest = 0, timedelta()
    for number, stamped in anchors.items():
        last, longest = number, max(longest, moment(stamped) - min(log.times[last:number]))
    continued = moment(sequel) if sequel else None
    if continued and continued <= log.exported_at:
        raise Tampered(
            f"Entries after number {last} were anchored on {minute(continued)}, and this log "
            "lacks them or has others in their place."
        )
    return Anchoring(last, moment(anchors[last]) if last else None, longest, continued)


def anchors_among(heads: Sequence[bytes], times: Times) -> tuple[dict[int, int], int]:
    """The time of each anchor after the first head, and of the sequel to the last, or 0.

    Anyone can stamp, so an anchor counts only if it came with the sequel to the one before.
    """
    stamped = times([hashes.anchor(head) for head in heads])
    candidates = [0, *(number for number, time in enumerate(stamped) if time and number)]
    sequels = times([hashes.sequel(heads[number]) for number in candidates])
    anchors, expected = {}, sequels[0]
    for number, sequel in zip(candidates[1:], sequels[1:], strict=True):
        if stamped[number] == expected:
            anchors[number], expected = expected, sequel
    return anchors, expected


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
