"""Getting a school's issue or revocation on chain.

It counts as confirmed when the registry's state shows it at the confirmation depth. Receipts
decide nothing, so it does not matter which version of a transaction lands, or who sent it.
"""

from collections.abc import Sequence
from typing import Literal

from issuer_app.chain.connection import Chain
from issuer_app.chain.transactions import MAX_OPEN
from issuer_app.core.streams import packed
from issuer_app.installation.site import Site
from issuer_app.schools import services as schools
from issuer_app.schools import treasury
from issuer_app.schools.models import School

Change = Literal["issue", "revoke"]

# Whole transactions, from docs/contract.md.
_GAS_FOR_ONE = 57_300
_GAS_FOR_EACH_MORE = 23_500


def advance(
    site: Site, school: School, change: Change, groups: Sequence[Sequence[bytes]], subject: str
) -> bool:
    """Send what is missing, without waiting. Returns whether all of it is confirmed.

    The entries of a group go into one transaction.
    """
    from registry_contract.client import MAX_BATCH

    # Fixed batches, so that every process comes to the same transactions.
    all_batches = list(packed(sorted(groups, key=lambda group: group[0]), MAX_BATCH))
    digests = [digest for batch in all_batches for digest in batch]
    if _missing(site.chain, school, change, all_batches):
        signer = schools.working_signer(site, school, to_issue=change == "issue")
        queue = treasury.queue_of(site, school, signer)
        # Asked again now that the queue has read the nonce, lest a batch land in between.
        for batch in _missing(site.chain, school, change, all_batches)[:MAX_OPEN]:
            queue.add(getattr(site.chain.registry, change)(school.address, batch), subject)
        if not queue.send() or _missing(site.chain, school, change, all_batches):
            return False
    return site.chain.is_confirmed(
        lambda block: list(_times(site.chain, school, change, digests, block).values())
    )


def estimated_wei(chain: Chain, entries: int) -> int:
    """What registering this many roots or digests costs at today's fees, data fees aside."""
    gas = _GAS_FOR_ONE + (entries - 1) * _GAS_FOR_EACH_MORE
    return gas * chain.node.gas_price() if entries else 0


def _times(
    chain: Chain, school: School, change: Change, digests: Sequence[bytes], block: int | None = None
) -> dict[bytes, int]:
    slots = chain.entries(school.address, digests, block)
    return {digest: times[change == "revoke"] for digest, times in slots.items()}


def _missing(
    chain: Chain, school: School, change: Change, all_batches: Sequence[Sequence[bytes]]
) -> list[Sequence[bytes]]:
    def lacking(digests: Sequence[bytes]) -> set[bytes]:
        return {one for one, time in _times(chain, school, change, digests).items() if not time}

    # A batch lands whole, so one digest of each shows most gaps at a fraction of the cost.
    gaps = lacking([batch[0] for batch in all_batches])
    gaps = gaps or lacking([digest for batch in all_batches for digest in batch[1:]])
    return [batch for batch in all_batches if not gaps.isdisjoint(batch)]
