"""A standing diploma as an Open Badge 3.0, which is a W3C Verifiable Credential 2.0."""

import json
from collections.abc import Collection
from uuid import NAMESPACE_URL, uuid5

from diploma_format import Record
from diploma_format.labels import label
from diploma_format.record import iso_time
from diploma_format.translation import N_, _
from issuer_app.awards import files, handing_out
from issuer_app.awards.models import Diploma, State
from issuer_app.badges import status
from issuer_app.badges.keys import BadgeKey, Json
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.designs.contents import holds_address
from issuer_app.installation.site import Site
from issuer_app.issuing import reconciling
from issuer_app.schools.models import School
from issuer_app.sharing import public_links

_CONTEXTS = [
    status.CREDENTIALS_CONTEXT,
    "https://purl.imsglobal.org/spec/ob/v3p0/context-3.0.3.json",
]
_NO_PAGE = "urn:diploma:code"


def badge_of(site: Site, diploma: Diploma, shown: Collection[str], by: str) -> bytes:
    """The signed badge, with only these of the diploma's details. Handing it out is logged."""
    school = site.db.get_one(School, diploma.school_id)
    reconciling.catch_up(site, school, [diploma.id])  # It may have been revoked elsewhere.
    check_has_badge(diploma)
    handing_out.allow(site.db, diploma, by, N_("to get the diploma as a badge"))
    linkable = public_links.of(site, diploma)
    record, key = linkable.record, BadgeKey.of(site.vault, school)
    if unknown := set(shown) - set(offered := details_of(record)):
        has = f"It has: {', '.join(offered)}." if offered else "It has none."
        raise Refusal(f"This diploma has no detail {min(unknown)!r}. {has}")
    link = linkable._replace(page=linkable.page or _NO_PAGE).link(shown)
    document = {
        "@context": _CONTEXTS,
        "id": _urn(key.did, record.id, *sorted(set(shown))),
        "type": ["VerifiableCredential", "OpenBadgeCredential"],
        "name": record.qualification,
        "issuer": {"id": key.did, "type": ["Profile"], "name": record.issuer_name},
        "awardedDate": f"{record.awarded_on}T00:00:00Z",
        "validFrom": iso_time(record.created_at),
        **({"validUntil": f"{record.expires_on}T23:59:59Z"} if record.expires_on else {}),
        "credentialSubject": _subject(record, shown),
        "evidence": [_evidence(record, link)],
        "credentialStatus": status.entry_for(site, school, key, diploma),
    }
    return json.dumps(key.signed(document, now()), indent=2, ensure_ascii=False).encode()


def check_has_badge(diploma: Diploma) -> None:
    if diploma.part_of:
        raise Refusal(_("A transcript or supplement has no badge."))
    if diploma.state is not State.ISSUED or diploma.erased:
        raise Refusal(
            _("Only a valid diploma has a badge. If this one was corrected, use the new one.")
        )


def details_of(record: Record) -> dict[str, str]:
    """The details from which a student can choose."""
    return {key: value for key, value in record.details.items() if not holds_address(value)}


def file_name(diploma: Diploma) -> str:
    return files.file_name(diploma).removesuffix(".pdf") + ".json"


def _subject(record: Record, shown: Collection[str]) -> Json:
    details = [f"{label(key)}: {value}" for key, value in record.details.items() if key in shown]
    award = f"{record.issuer_name} awards this qualification: {record.qualification}."
    identity = {"identityType": "name", "hashed": False, "identityHash": record.recipient_name}
    return {
        "type": ["AchievementSubject"],
        "name": record.recipient_name,  # Wallets show this, and the standard asks for the next.
        "identifier": [{"type": "IdentityObject", **identity}],
        **({"narrative": "\n\n".join(details)} if details else {}),
        "achievement": {
            "id": _urn(record.issuer_address.lower(), record.qualification),
            "type": ["Achievement"],
            "name": record.qualification,
            "description": award,
            "criteria": {"narrative": f"Meeting the requirements of {record.issuer_name}."},
        },
    }


def _evidence(record: Record, link: str | None) -> Json:
    what = "The code in this link" if link else "Its PDF"
    where = f"the registry {record.registry} on chain {record.chain_id}"
    return {
        "id": link or _urn(record.id),
        "type": ["Evidence"],
        "name": f"Diploma {record.id}",
        "description": f"{what} can be checked against {where}.",
    }


def _urn(*parts: str) -> str:
    return uuid5(NAMESPACE_URL, "\n".join(["diploma-badge", *parts])).urn
