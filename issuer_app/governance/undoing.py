"""Undoing changes with a school's owner key, on chain and in the records."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from issuer_app.awards import codes, reinstating, revoking
from issuer_app.awards.revoking import Targets
from issuer_app.installation.site import Site
from issuer_app.issuing import reconciling
from issuer_app.schools.models import School

if TYPE_CHECKING:
    from registry_contract.client import Call

Send = Callable[[Sequence["Call"], str], bool]
"""Takes calls and the subject to store them under. Returns whether all have been mined."""


def undo(
    site: Site, school: School, send: Send, wronged: Targets, by: str, forged: Sequence[bytes] = ()
) -> bool:
    """Revoke `forged`, then reinstate `wronged`. Returns whether revocations await confirmation."""
    keep_revoked, lift = reinstating.prepare(site.db, school.id, wronged)
    with site.transaction() as db:
        revoking.withdraw(db, school.id, keep_revoked, by, reinstating.SUPERSEDED)
    ending, returning = (
        codes.with_codes(site.db, school.id, one) for one in ([*forged, *keep_revoked], lift)
    )
    calls = [
        *site.chain.calls("revoke", school.address, ending),
        *site.chain.calls("reinstate", school.address, returning),
    ]
    if not send(calls, reinstating.subject_of(school.id)):
        return False
    with site.transaction() as db:
        reinstating.lift(db, school.id, lift, by)
    reconciling.catch_up(site, school, [])
    return bool(forged or keep_revoked)
