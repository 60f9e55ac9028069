"""The installation's own snapshot of its registry."""

from contextlib import suppress
from pathlib import Path

from issuer_app.chain.connection import Chain
from verifier import Nodes, Snapshot, TrustError
from verifier.storage import write_atomically
from verifier.syncing import sync


def current(chain: Chain, folder: Path) -> Snapshot:
    """The registry now. Keeping the last snapshot means that old logs are needed only once."""
    path, earlier = folder / "registry.snapshot", None
    with suppress(TrustError):
        earlier = Snapshot.load(path)

    def read(nodes: Nodes) -> Snapshot:
        # A reorganisation may leave the chain shorter than the snapshot, which `sync` refuses.
        ahead = earlier and nodes.pin().block.as_of.block < earlier.as_of.block
        return sync(nodes, None if ahead else earlier).snapshot

    snapshot = chain.sources().first(read)
    write_atomically(path, snapshot.data)
    return snapshot
