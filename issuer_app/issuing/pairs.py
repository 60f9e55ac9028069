"""Reading the chain so that a file and its code, or a cohort and its codes, count as one."""

from collections.abc import Mapping
from typing import NamedTuple

from issuer_app.chain.history import Standing


class Paired(NamedTuple):
    entries: dict[bytes, Standing]
    """Without the codes' own. One counts as revoked if any of its codes' entries is."""
    halved: set[bytes]
    """The entries of which, with their codes', some are revoked and some are not."""


def paired(on_chain: Mapping[bytes, Standing], entry_of: Mapping[bytes, bytes]) -> Paired:
    """Join each code's state on chain with its file's or cohort's, which `entry_of` names."""
    entries = {digest: one for digest, one in on_chain.items() if digest not in entry_of}
    halved = set()
    for code, entry in entry_of.items():
        theirs, own = on_chain.get(code), on_chain.get(entry, Standing())
        if bool(theirs and theirs.revoked_at) != bool(own.revoked_at):
            halved.add(entry)
            if theirs and theirs.revoked_at:
                when = {
                    "revoked_at": theirs.revoked_at,
                    "revocation_order": theirs.revocation_order,
                }
                entries[entry] = own._replace(**when)
    return Paired(entries, halved)
