"""A served portal, and a member of staff who is signed in to it."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

import requests

from benchmarks.stage import Stage, free_port


class Office(requests.Session):
    def __init__(self, url: str) -> None:
        super().__init__()
        self.url, self.trust_env = url, False

    def fetch(self, path: str) -> requests.Response:
        response = self.get(self.url + path, allow_redirects=False)
        if response.status_code != 200:
            raise requests.HTTPError(f"{path} answered {response.status_code}")
        return response


@contextmanager
def served(where: Stage) -> Iterator[Office]:
    port, email = free_port(), "office@example.org"
    password = where.run("staff", "add", email, "--school", "bench").split()[-1]
    where.run("configure", "proxies", "1")  # So that each client can have its own address.
    with subprocess.Popen(
        where.command("serve", f"--port={port}"), stdout=subprocess.PIPE
    ) as server:
        try:
            next(iter(server.stdout or []))
            office = Office(f"http://127.0.0.1:{port}")
            (token,) = re.findall('name="csrf_token" value="([^"]+)', office.fetch("/sign-in").text)
            office.post(
                f"{office.url}/sign-in", {"email": email, "password": password, "csrf_token": token}
            )
            yield office
        finally:
            server.kill()
