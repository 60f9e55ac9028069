"""A school signs an operation with its Ethereum signer key, and a student with a passkey."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from diploma_format.record import iso_time
from diploma_format.translation import _
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.sharing.consent_rules import FORMAT, Content, Kind, Operation, id_of

if TYPE_CHECKING:
    from eth_account.messages import SignableMessage
    from eth_account.signers.local import LocalAccount


class BadSignature(Refusal):
    pass


def by_school(content: Content, key: "LocalAccount") -> Operation:
    at = iso_time(now())
    signed = key.sign_message(_message(content, at))
    return Operation(content, {"signer": key.address, "at": at, "value": signed.signature.hex()})


def school_signer(operation: Operation) -> str:
    """The address that signed it."""
    from eth_account import Account
    from eth_keys.exceptions import BadSignature as Unrecoverable
    from eth_utils.exceptions import ValidationError

    signature = operation.signature or {}
    try:
        message = _message(operation.content, signature["at"])
        signer = Account.recover_message(message, signature=bytes.fromhex(signature["value"]))
        if signer == signature["signer"]:
            return str(signer)
    except (IndexError, KeyError, Unrecoverable, ValidationError, ValueError):
        pass
    raise BadSignature(f"The school's signature on {operation.kind} {operation.id} is wrong.")


def new_passkey(parent: str, answer: str, challenge: bytes, origin: str, host: str) -> Content:
    """The content that introduces the passkey which a browser has just made."""
    from webauthn import verify_registration_response
    from webauthn.helpers import bytes_to_base64url
    from webauthn.helpers.exceptions import WebAuthnException

    try:
        made = verify_registration_response(
            credential=answer,
            expected_challenge=challenge,
            expected_rp_id=host,
            expected_origin=origin,
            require_user_verification=True,
        )
    except (WebAuthnException, KeyError, TypeError, ValueError):
        raise BadSignature(_("The passkey could not be set up. Try again.")) from None
    return {
        "kind": Kind.PASSKEY.value,
        "parent": parent,
        "credential": bytes_to_base64url(made.credential_id),
        "public_key": bytes_to_base64url(made.credential_public_key),
        "origin": origin,
        "host": host,
    }


def check_student(content: Content, signature: Mapping[str, Any], passkey: Operation) -> None:
    """Check a passkey's signature. Its challenge is the operation's id, so it fits no other."""
    from webauthn import base64url_to_bytes, verify_authentication_response
    from webauthn.helpers.exceptions import WebAuthnException

    key = passkey.content
    try:
        credential = {"id": key["credential"], "rawId": key["credential"], "type": "public-key"}
        verify_authentication_response(
            credential={**credential, "response": dict(signature)},
            expected_challenge=bytes.fromhex(id_of(content)),
            expected_rp_id=key["host"],
            expected_origin=key["origin"],
            credential_public_key=base64url_to_bytes(key["public_key"]),
            credential_current_sign_count=0,  # A repeat is the same operation, and harmless.
            require_user_verification=True,
        )
    except (WebAuthnException, IndexError, KeyError, TypeError, ValueError):
        raise BadSignature(f"The passkey's signature on this {content['kind']} is wrong.") from None


def _message(content: Content, at: str) -> "SignableMessage":
    from eth_account.messages import encode_defunct

    return encode_defunct(text=f"{FORMAT} {id_of(content)} {at}")
