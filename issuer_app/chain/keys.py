"""Ethereum keys as standard (Web3 Secret Storage) keystores."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from issuer_app.core.errors import Refusal
from issuer_app.core.streams import new_private_file
from issuer_app.core.vault import Damaged, Vault

if TYPE_CHECKING:
    from collections.abc import Callable

    from eth_account.signers.local import LocalAccount

MIN_PASSPHRASE = 12
MAX_KEY_FILE_BYTES = 100_000

_PURPOSE = "keystore"
_SCRYPT_COST = 2**17  # Takes 128 MB, which a web process can spare.


def new_key() -> "LocalAccount":
    return key_from(os.urandom(32))


def key_from(secret: bytes) -> "LocalAccount":
    from eth_account import Account

    try:
        account: LocalAccount = Account.from_key(secret)
    except ValueError:
        raise Refusal("That is not a valid private key.") from None
    return account


def checked_address(text: str, *, or_none: bool = False) -> str:
    """`text` with its checksum. Where it has one already, that catches a typing mistake."""
    from eth_utils.address import to_checksum_address

    if or_none and text == "none":
        return "0x" + "00" * 20
    if not re.fullmatch("0x[0-9a-fA-F]{40}", text):
        raise Refusal("An address is 0x and 40 hexadecimal digits.")
    address = to_checksum_address(text)
    if text not in (address, text.lower(), "0x" + text[2:].upper()):
        raise Refusal(f"{text} fails its checksum: it has a typing mistake.")
    return address


def lock(account: "LocalAccount", vault: Vault) -> str:
    """A keystore that the installation can open. Its password is random, so needs no stretching."""
    return json.dumps(account.encrypt(vault.derive(_PURPOSE).hex(), kdf="pbkdf2", iterations=1))


def unlock(keystore: str, vault: Vault) -> "LocalAccount":
    for password in vault.derive_all(_PURPOSE):
        with suppress(ValueError):
            return decrypt(keystore, password.hex())
    raise Damaged("A stored key is damaged. Restore it from a backup.")


def check_passphrase(passphrase: str) -> None:
    if len(passphrase) < MIN_PASSPHRASE:
        raise Refusal(f"A passphrase needs at least {MIN_PASSPHRASE} characters.")


def keystore(account: "LocalAccount", passphrase: str) -> str:
    """A keystore that a person's passphrase opens, in any wallet."""
    return json.dumps(account.encrypt(passphrase, iterations=_SCRYPT_COST)) + "\n"


def write_key_file(account: "LocalAccount", path: Path, passphrase: str) -> None:
    """Hand a key over to a person. An existing file, maybe another key, is never overwritten."""
    with new_private_file(path) as stream:
        stream.write(keystore(account, passphrase).encode())


def read_key_file(path: Path, ask_passphrase: "Callable[[], str]") -> "LocalAccount":
    """A keystore, or a bare private key in hexadecimal."""
    with path.open("rb") as stream:
        return key_from(secret_in(stream.read(MAX_KEY_FILE_BYTES), str(path), ask_passphrase))


def secret_in(file: bytes, name: str, passphrase: "str | Callable[[], str]") -> bytes:
    """The private key in a key file's content. Its passphrase is asked for only if it has one."""
    text = file.decode("utf-8-sig", "replace").strip()
    if re.fullmatch("(0x)?[0-9a-fA-F]{64}", text):
        return bytes.fromhex(text[-64:])
    if not text.startswith("{") or '"crypto"' not in text.lower():
        raise Refusal(f"There is neither a keystore nor a private key in {name}.")
    given = passphrase if isinstance(passphrase, str) else passphrase()
    try:
        return bytes(decrypt(text, given).key)
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise Refusal(f"The passphrase does not open {name}, or the file is damaged.") from None


def decrypt(keystore: str, password: str) -> "LocalAccount":
    from eth_account import Account

    return key_from(bytes(Account.decrypt(keystore, password)))
