"""A made-up certificate authority, with schools' seals and a timestamp server."""

import asyncio
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from asn1crypto import keys, tsp
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, pkcs12
from pyhanko.sign.timestamps import DummyTimeStamper

from diploma_format.render.sealing.keys import FileKey, Seal
from diploma_format.render.sealing.signing import opened
from tests.installation import PASSPHRASE


@cache
def authority():
    return certified("Example Authority", ec.generate_private_key(ec.SECP256R1()), root=True)


def certified(name, key, days=365, root=False, extra=None):
    subject, start = x509.Name.from_rfc4514_string(f"CN={name}"), datetime.now(UTC) - timedelta(9)
    signer, issuer = (key, subject) if root else (authority()[0], authority()[1].subject)
    end, serial = start + timedelta(9 + days), x509.random_serial_number()
    usage = x509.KeyUsage(not root, not root, False, False, False, root, root, False, False)
    builder = x509.CertificateBuilder(issuer, subject, key.public_key(), serial, start, end)
    for extension in filter(None, (x509.BasicConstraints(root, None), usage, extra)):
        builder = builder.add_extension(extension, critical=True)
    return key, builder.sign(signer, hashes.SHA256())


def new_key(kind):
    return (
        rsa.generate_private_key(65537, 2048)
        if kind == "rsa"
        else ec.generate_private_key(ec.SECP256R1())
    )


def pkcs12_file(kind="ec", days=365):
    key, certificate = certified("North University", new_key(kind), days)
    locked = serialization.BestAvailableEncryption(PASSPHRASE.encode())
    return pkcs12.serialize_key_and_certificates(
        b"seal", key, certificate, [authority()[1]], locked
    )


def key_bytes(key, encoding=Encoding.DER):
    return key.private_bytes(encoding, PrivateFormat.PKCS8, serialization.NoEncryption())


def for_pyhanko(certificate):
    return Certificate.load(certificate.public_bytes(Encoding.DER))


def sealed(content):
    with opened(_seal()) as sealer:
        return sealer.seal(content)


@cache
def _seal():
    return Seal(FileKey.from_pkcs12(pkcs12_file(), PASSPHRASE))


class _Stamping(BaseHTTPRequestHandler):
    def do_POST(self):
        request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests += 1
        answer = asyncio.run(self.server.stamper.async_request_tsa_response(request)).dump()
        self.send_response(200)
        self.end_headers()
        self.wfile.write(answer if self.server.working else b"Down for maintenance")

    def log_message(self, *_):
        pass


@contextmanager
def timestamp_server():
    purpose = x509.ExtendedKeyUsage([x509.oid.ExtendedKeyUsageOID.TIME_STAMPING])
    key, certificate = certified("Example Time", new_key("rsa"), extra=purpose)
    with ThreadingHTTPServer(("127.0.0.1", 0), _Stamping) as server:
        server.stamper = DummyTimeStamper(
            for_pyhanko(certificate), keys.PrivateKeyInfo.load(key_bytes(key))
        )
        server.url, server.requests, server.working = (
            f"http://127.0.0.1:{server.server_port}",
            0,
            True,
        )
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
