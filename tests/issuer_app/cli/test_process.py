"""What shows only in a process of its own."""

import subprocess
import sys

from tests.installation import PASSPHRASE, Installation
from tests.processes import run
from tests.tools import require


def test_deeply_nested_json_is_refused(host, monkeypatch):
    monkeypatch.setenv("DIPLOMA_PASSPHRASE", PASSPHRASE)
    key = host.write("nested.key", '{"crypto":' + "[" * 99_000)
    words = ["--data", host.data, "owner", "replace-signer", "--school=north", "--key", key]
    done = subprocess.run([require("diploma"), *words], capture_output=True, text=True)
    assert (done.returncode, "the file is damaged" in done.stderr) == (1, True)


def test_a_portal_on_the_built_in_chain_lets_python_exit(tmp_path, monkeypatch):
    host = Installation(tmp_path, None)
    host.run("deploy")
    monkeypatch.setenv("DIPLOMA_DATA", str(host.data))
    script = (
        "from issuer_app.portal.app import create_app;"
        "app = create_app(); print(app.test_client().get('/schools').status_code)"
    )
    assert run(sys.executable, "-c", script, timeout=90) == "200\n"
