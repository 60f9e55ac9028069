"""Real servers on loopback, for as long as a test needs them."""

import email
import email.policy
import os
import shutil
import signal
import ssl
import subprocess
import tempfile
import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cached_property
from ipaddress import ip_address
from uuid import uuid4

import psycopg
import redis
from aiosmtpd.controller import Controller
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from issuer_app.core.database import open_database
from tests import shortcuts
from tests.tools import free_port, require


def eventually(check, seconds=90):
    """Wait until `check` gives something true, and give that."""
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


class PostgreSQL:
    def __init__(self, port):
        self.url = f"postgresql://postgres@127.0.0.1:{port}"

    def new_database(self, like=None):
        """A copy of the database `like`, or else one with empty tables."""
        name, template = f"test_{uuid4().hex}", (like or self._migrated).rpartition("/")[2]
        shortcuts.close_connections()  # A database that is in use cannot be copied.
        with psycopg.connect(self.url, autocommit=True) as connection:
            quickly = "STRATEGY FILE_COPY" * (connection.info.server_version >= 150_000)
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template} {quickly}")
        return f"{self.url}/{name}"

    def drop(self, url):
        shortcuts.close_connections()
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")

    def empty_database(self):
        return self.new_database("template1")

    @cached_property
    def _migrated(self):
        open_database(url := self.empty_database()).dispose()
        return url

    def is_up(self):
        ready = subprocess.run([require("pg_isready"), "--quiet", "--dbname", self.url])
        return ready.returncode == 0


@contextmanager
def postgresql():
    initdb, postgres, port = require("initdb"), require("postgres"), free_port()
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        quietly = {
            "user": user,
            "cwd": folder,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }
        options = [
            "--auth=trust",
            "--username=postgres",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync",
        ]
        subprocess.run([initdb, *options, "data"], check=True, **quietly)
        command = [postgres, "-F", "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", folder]
        command += ["--autovacuum=off", "--jit=off", "--full_page_writes=off"]
        with subprocess.Popen(command, **quietly) as process:
            try:
                server = PostgreSQL(port)
                eventually(server.is_up)
                yield server
            finally:
                process.send_signal(signal.SIGQUIT)


@contextmanager
def redis_server():
    port = free_port()
    command = [require("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stdout if "Ready to accept" in line)
            yield f"redis://127.0.0.1:{port}/0", redis.Redis("127.0.0.1", port)
        finally:
            process.kill()


class Mailbox:
    """`refusals` holds the answers for the next recipients."""

    def __init__(self, port):
        self.url, self.messages, self.refusals = f"smtp://127.0.0.1:{port}", [], []

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if self.refusals:
            return self.refusals.pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    def refusal_of_data(self):
        """A test may replace this, to refuse as a provider's quota does."""

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if refusal := self.refusal_of_data():
            return refusal
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        self.messages.append(message)
        return "250 OK"

    def to(self, address):
        return [message for message in self.messages if address in message.recipients]


@contextmanager
def smtp_server(port=None, kind=Mailbox, **options):
    port = port or free_port()
    controller = Controller(mailbox := kind(port), "127.0.0.1", port, ready_timeout=30, **options)
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()


def tls_context(folder):
    """A server's context for `localhost`, and the file of its self-signed certificate."""
    key, name = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string("CN=localhost"),
    )
    start = datetime.now(UTC) - timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, start, start + timedelta(3))
    names = [x509.DNSName("localhost"), x509.IPAddress(ip_address("127.0.0.1"))]
    builder = builder.add_extension(x509.SubjectAlternativeName(names), False)
    pem = serialization.Encoding.PEM
    certificate, secret = folder / "certificate.pem", folder / "key.pem"
    certificate.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem))
    secret.write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, secret)
    return context, certificate
