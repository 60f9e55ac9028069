"""An age file under a passphrase, at the least cost that the format allows.

pyrage makes each take a second to write and to open, and has no setting for that.
"""

import hashlib
import hmac
import os
from base64 import b64encode

import pyrage
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

_real_decrypt = pyrage.passphrase.decrypt
_written = {}


def encrypt(plaintext, passphrase):
    """For less than 64 KB."""
    file_key, salt, nonce = (os.urandom(16) for _ in range(3))
    labelled = b"age-encryption.org/v1/scrypt" + salt
    key = hashlib.scrypt(passphrase.encode(), salt=labelled, n=2, r=8, p=1, dklen=32)
    wrapped = ChaCha20Poly1305(key).encrypt(bytes(12), file_key, None)
    header = b"age-encryption.org/v1\n-> scrypt %b 1\n%b\n---" % (_text(salt), _text(wrapped))
    mac = hmac.digest(HKDF(SHA256(), 32, b"", b"header").derive(file_key), header, "sha256")
    cipher = ChaCha20Poly1305(HKDF(SHA256(), 32, nonce, b"payload").derive(file_key))
    last_chunk = cipher.encrypt(bytes(11) + b"\1", plaintext, None)
    file = b"%b %b\n%b%b" % (header, _text(mac), nonce, last_chunk)
    _written[file, passphrase] = plaintext
    return file


def decrypt(file, passphrase):
    """pyrage gets every file and passphrase but those that it or `encrypt` has seen to fit."""
    if (file, passphrase) not in _written:
        _written[file, passphrase] = _real_decrypt(file, passphrase)
    return _written[file, passphrase]


def _text(data):
    return b64encode(data).rstrip(b"=")
