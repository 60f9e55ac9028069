"""`diploma serve` under a 2 GB cap, while one school or a stranger makes trouble."""

import re
import socket
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from tests import chains, heavy
from tests.installation import Installation, roster_of, row
from tests.portal import text_of
from tests.proxy import proxy
from tests.served import Staff, answers, server
from tests.servers import eventually
from tests.tools import free_port, require

REFUSED = "too much memory or time|could not be opened in time"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with chains.quick_chain() as url, proxy(url) as node:
        host = Installation(tmp_path_factory.mktemp("host"), node.url).deploy().admit()
        host.file = Path(host.admit("south", "South College").issue()["diplomas"][0]["file"])
        host.node, host.port = node, free_port()
        host.portal = f"http://127.0.0.1:{host.port}"
        serve = [require("diploma"), "--data", host.data, "serve", f"--port={host.port}"]
        with server([require("prlimit"), f"--as={2 * 2**30}", *serve, "--workers=0"], host.portal):
            host.north, host.south = Staff(host, host.portal), Staff(host, host.portal, "south")
            yield host


def own_pdf(staff, pdf):
    files = {"roster": ("r.csv", roster_of(row(file="a.pdf"))), "pdfs": ("a.pdf", pdf)}
    return staff.send_form("/issue", files)


def in_design(key, name):
    return lambda staff, data: staff.send_form("/design/", {key: (name, data)}, base="classic")


@pytest.mark.parametrize(
    ("upload", "make", "cause"),
    [
        (own_pdf, heavy.strokes, REFUSED),
        (own_pdf, heavy.nested_forms, REFUSED),
        (in_design("background", "a.pdf"), lambda: heavy.strokes(2_000_000), REFUSED),
        (in_design("background", "a.pdf"), heavy.nested_forms, REFUSED),
        (in_design("logo", "a.png"), heavy.vast_png, "Scale it down"),
        (in_design("fonts.heading", "a.ttf"), heavy.nested_font, "too complex to draw"),
    ],
    ids=["strokes", "forms", "background-strokes", "background-forms", "image", "font"],
)
def test_a_heavy_file_is_refused_while_others_are_served(served, upload, make, cause):
    data = make()
    with ThreadPoolExecutor(1) as pool:
        refusal, pages = pool.submit(upload, served.north, data), set()
        while not pages or not wait([refusal], 0.5).done:
            pages |= {served.south.page(path).status_code for path in ("/diplomas/", "/healthz")}
    print(f"{len(data):,} bytes, refused after {refusal.result().elapsed.total_seconds():.1f} s")
    assert re.search(cause, refusal.result().text), text_of(refusal.result())[:600]
    assert (pages, served.south.page("/design/specimen.png").status_code) == ({200}, 200)


def test_health_and_pages_answer_while_checks_wait_for_a_node_that_hangs(served):
    release, before, passing = threading.Event(), len(served.node.requests), served.node.fault
    served.node.fault = lambda request, forward: release.wait(60) and forward(request)
    with ThreadPoolExecutor(30) as pool:
        try:
            file = {"file": served.file.read_bytes()}
            checks = [pool.submit(requests.post, served.portal, files=file) for _ in range(30)]
            eventually(lambda: len(served.node.requests) >= before + 8)
            assert answers(f"{served.portal}/healthz")
            assert served.south.page("/cohorts/").ok
            assert not any(one.done() for one in checks)
        finally:
            served.node.fault = passing
            release.set()


def test_health_answers_during_many_slow_uploads(served):
    head = b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000000\r\n\r\nx"
    with ExitStack() as connections:
        for _ in range(300):
            slow = connections.enter_context(socket.create_connection(("127.0.0.1", served.port)))
            slow.sendall(head)
        assert answers(f"{served.portal}/healthz")
