"""What the registry's history says about each digest of each issuer."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from issuer_app.chain import snapshots
from issuer_app.chain.connection import Chain
from verifier.history import DIGEST_KINDS, Kind, heads


class Standing(NamedTuple):
    """One digest on chain. Times are Unix seconds, and 0 for never."""

    issued_at: int = 0
    revoked_at: int = 0
    reinstatements: int = 0
    reinstated_at: int = 0
    issue_order: int = 0
    """The place of its issue among all events, since several can share a second."""
    revocation_order: int = 0


class History:
    """The registry as of one moment. Raises `Unavailable` if no node can give its logs."""

    def __init__(self, chain: Chain, folder: Path) -> None:
        events = snapshots.current(chain, folder).events()
        self.head = heads(events)[-1]
        self._issuers: dict[bytes, dict[bytes, Standing]] = defaultdict(dict)
        for order, event in enumerate(events, 1):
            entries = self._issuers[event.issuer]
            for digest in event.digests if event.kind in DIGEST_KINDS else ():
                entries[digest] = _after(
                    entries.get(digest, Standing()), event.kind, event.time, order
                )

    def of(self, issuer: str) -> dict[bytes, Standing]:
        return self._issuers[bytes.fromhex(issuer[2:])]


def _after(before: Standing, kind: Kind, time: int, order: int) -> Standing:
    if kind is Kind.Issued:
        return before._replace(issued_at=time, issue_order=order)
    if kind is Kind.Revoked:
        return before._replace(revoked_at=time, revocation_order=order)
    return before._replace(
        revoked_at=0, reinstatements=before.reinstatements + 1, reinstated_at=time
    )
