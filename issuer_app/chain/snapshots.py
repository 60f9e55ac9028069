"""The installation's own snapshot of its registry."""

from contextlib import suppress
from pathlib import Path

from issuer_app.chain.connection import Chain
from verifier import Snapshot, TrustError
from verifier.storage import write_atomically
from verifier.syncing import sync


def current(chain: Chain, folder: Path) -> Snapshot:
    """The registry now. Keeping the last one means that old logs are needed only once."""
    path, earlier = folder / "registry.snapshot", None
    with suppress(TrustError):
        earlier = Snapshot.load(path)
    snapshot = chain.sources().first(lambda nodes: sync(nodes, earlier)).snapshot
    write_atomically(path, snapshot.data)
    return snapshot
