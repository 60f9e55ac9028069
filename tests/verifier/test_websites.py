"""`diploma-verify trust add DOMAIN`, against a website with TLS on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.servers import tls_context
from verifier.cli import main
from verifier.trust import (
    WELL_KNOWN_PATH,
    TrustedRegistry,
    read_trust,
    saved_list_path,
    trust_document,
)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Its domain, and its pages by path: bytes, or an address to redirect to."""
    pages = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            page = pages.get(self.path, b"")
            self.send_response(302 if isinstance(page, str) else 200 if page else 404)
            self.send_header("Location", page if isinstance(page, str) else "")
            self.end_headers()
            self.wfile.write(b"" if isinstance(page, str) else page)

        def log_message(self, *_):
            pass

    context, certificate = tls_context(tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"localhost:{server.server_port}", pages
        server.shutdown()


def trust_in(world, url=None):
    entry = TrustedRegistry(
        "Any name", world.node.chain_id, world.registry.address, [url or world.url]
    )
    return trust_document([entry])


@pytest.mark.parametrize("typed", ["{}", "https://{}/verify.html", "http://{}/"])
def test_a_schools_site_sets_up_trust(site, shared_world, typed):
    domain, pages = site
    pages.update({WELL_KNOWN_PATH: "/moved.json", "/moved.json": trust_in(shared_world)})
    assert main(["trust", "add", typed.format(domain)]) == 0
    assert [one.name for one in read_trust(saved_list_path())] == [domain]
    assert main(["--code", shared_world.coded()[1]]) == 0


def test_no_site_replaces_the_nodes_of_a_registry_that_is_trusted(site, shared_world):
    domain, pages = site
    pages[WELL_KNOWN_PATH] = trust_in(shared_world, "https://node.example")
    assert (main(["trust", "add", *shared_world.flags]), main(["trust", "add", domain])) == (0, 0)
    assert [one.rpc for one in read_trust(saved_list_path())] == [[shared_world.url]]


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (b"", "publishes no trust file"),
        (b"<html>Welcome", "it is not JSON"),
        ("http://{}/plain.json", "another site or is not secure"),
        ("https://127.0.0.1:{port}/other.json", "another site or is not secure"),
    ],
)
def test_anything_but_its_own_trust_file_is_refused(site, capsys, page, cause):
    domain, pages = site
    port = domain.partition(":")[2]
    pages[WELL_KNOWN_PATH] = page.format(domain, port=port) if isinstance(page, str) else page
    assert main(["trust", "add", domain]) == 2
    assert cause in capsys.readouterr().err


def test_a_certificate_that_nobody_vouches_for_is_refused(site, shared_world, monkeypatch, capsys):
    site[1][WELL_KNOWN_PATH] = trust_in(shared_world)
    monkeypatch.delenv("SSL_CERT_FILE")
    assert main(["trust", "add", site[0]]) == 3
    assert "certificate verify failed" in capsys.readouterr().err
