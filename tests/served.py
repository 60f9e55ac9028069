"""A portal in a process of its own, and staff who reach it over HTTP."""

import os
import re
import signal
import subprocess
from contextlib import contextmanager, suppress

import requests

from tests.servers import eventually


def answers(url, **options):
    with suppress(requests.RequestException):
        return requests.get(url, timeout=30, **options).ok
    return False


@contextmanager
def server(command, url, verify=True, **options):
    """Run a server, with all that it starts, for as long as the block lasts."""
    with subprocess.Popen(command, start_new_session=True, **options) as process:
        try:
            eventually(
                lambda: process.poll() is not None or answers(f"{url}/healthz", verify=verify)
            )
            assert process.poll() is None
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


class Staff(requests.Session):
    def __init__(self, host, url, school="north", verify=True):
        super().__init__()
        self.url, self.verify, self.trust_env = url, verify, False
        self.headers["Referer"] = f"{url}/"
        email = f"approver@{school}.example.org"
        password = host.run("staff", "add", email, "--school", school).split()[-1]
        assert "Sign out" in self.send_form("/sign-in", email=email, password=password).text

    def page(self, path):
        return self.get(self.url + path, timeout=60)

    def send_form(self, path, files=None, **fields):
        token = re.search(r'name="csrf_token" value="([^"]+)"', self.page("/sign-in").text)[1]
        return self.post(self.url + path, {**fields, "csrf_token": token}, files=files, timeout=60)
