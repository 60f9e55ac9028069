"""Bitstring Status Lists. They are made from the records each time that one is asked for."""

import gzip
import hmac
import json
from base64 import urlsafe_b64encode
from collections.abc import Iterator
from itertools import count

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from issuer_app.awards.models import Diploma, State
from issuer_app.badges.keys import BadgeKey, Json
from issuer_app.badges.models import StatusPlace
from issuer_app.core.database import insert_if_absent, now
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.designs.links import PLAIN_URL, portal_in_ascii
from issuer_app.installation.site import Site
from issuer_app.issuing import reconciling
from issuer_app.schools.models import School
from verifier.facts import Unavailable

CREDENTIALS_CONTEXT = "https://www.w3.org/ns/credentials/v2"
LIST_BITS = 131_072  # The least that the standard allows.

_TRIES_IN_A_LIST = 4


def entry_for(site: Site, school: School, key: BadgeKey, diploma: Diploma) -> Json:
    """The `credentialStatus` of the diploma's badge."""
    number, index = divmod(_place_of(site.db, key, diploma), LIST_BITS)
    url = url_of(site, school, number)
    return {
        "id": f"{url}#{index}",
        "type": "BitstringStatusListEntry",
        "statusPurpose": "revocation",
        "statusListIndex": str(index),
        "statusListCredential": url,
    }


def list_of(site: Site, school: School, number: int, url: str | None = None) -> bytes:
    """A signed list, for where it is hosted, or else for `url`."""
    if number >= _lists(site.db, school):
        raise NotFound("There is no such status list.")
    key, bits = BadgeKey.of(site.vault, school), bytearray(LIST_BITS // 8)
    for place in _revoked_places(site.db, school, key):
        if place // LIST_BITS == number:
            bits[place % LIST_BITS // 8] |= 0x80 >> place % 8
    url, packed = url or url_of(site, school, number), gzip.compress(bits, mtime=0)
    document = {
        "@context": [CREDENTIALS_CONTEXT],
        "id": url,
        "type": ["VerifiableCredential", "BitstringStatusListCredential"],
        "issuer": key.did,
        "credentialSubject": {
            "id": f"{url}#list",
            "type": "BitstringStatusList",
            "statusPurpose": "revocation",
            "encodedList": "u" + urlsafe_b64encode(packed).decode().rstrip("="),
        },
    }
    return json.dumps(key.signed(document, now()), indent=2).encode()


def files_of(site: Site, school: School) -> dict[str, bytes]:
    """Every list, by the name that it has on a website."""
    return {_file_name(one): list_of(site, school, one) for one in range(_lists(site.db, school))}


def to_publish(site: Site, school: School) -> dict[str, bytes]:
    """Every list, once the records have taken in any revocation that was made elsewhere."""
    try:
        reconciling.reconcile(site, [school])
    except Unavailable as error:
        raise Refusal(f"The lists could miss a revocation, so none was made. {error}") from None
    return files_of(site, school)


def url_of(site: Site, school: School, number: int, *, at_portal: bool = False) -> str:
    if school.badge_url and not at_portal:
        return f"{school.badge_url}/{_file_name(number)}"
    return f"{portal_in_ascii(site.settings)}/badges/{school.address}/{_file_name(number)}"


def host_at(school: School, url: str) -> None:
    """Make further badges name this folder on the school's website or, with "", the portal."""
    if (url := url.strip().rstrip("/")) and (not PLAIN_URL.fullmatch(url) or url.endswith(".json")):
        raise Refusal("Give the https:// address of a folder, such as https://example.edu/badges.")
    school.badge_url = url or None


def _file_name(number: int) -> str:
    return f"status-{number}.json"


def _lists(db: Session, school: School) -> int:
    last = db.scalar(select(func.max(StatusPlace.place)).filter_by(school_id=school.id))
    return (last or 0) // LIST_BITS + 1


def _place_of(db: Session, key: BadgeKey, diploma: Diploma) -> int:
    own = select(StatusPlace.place).filter_by(diploma_id=diploma.id)
    places = _candidates(key, diploma.id)
    while (place := db.scalar(own)) is None:
        insert_if_absent(
            db, StatusPlace, school_id=diploma.school_id, place=next(places), diploma_id=diploma.id
        )
    return place


def _candidates(key: BadgeKey, diploma_id: str) -> Iterator[int]:
    """Places that look random to anyone without the key."""
    for attempt in count():
        mac = hmac.digest(key.seed, f"place {attempt} of {diploma_id}".encode(), "sha256")
        yield attempt // _TRIES_IN_A_LIST * LIST_BITS + int.from_bytes(mac) % LIST_BITS


def _revoked_places(db: Session, school: School, key: BadgeKey) -> Iterator[int]:
    revoked = (
        select(Diploma.id, StatusPlace.place)
        .where(Diploma.school_id == school.id)
        .outerjoin(StatusPlace, StatusPlace.diploma_id == Diploma.id)
    )
    taken = set(db.scalars(select(StatusPlace.place).filter_by(school_id=school.id)))
    for diploma_id, place in db.execute(
        revoked.where(Diploma.state.in_([State.REVOKING, State.REVOKED]))
    ):
        # One with no place may have a badge all the same, from after a backup or an export.
        yield (
            next(one for one in _candidates(key, diploma_id) if one not in taken)
            if place is None
            else place
        )
