"""The whole story through the real commands: as processes, and on other nodes in this one."""

import json
import sys
import urllib.request
from functools import partial

import pytest

from tests.chains import wait_for_node
from tests.forking import finished, forked
from tests.installation import ROSTER, Installation
from tests.processes import run, running
from tests.tools import ROOT, free_port, require


def verdicts(data, files, code):
    command = [require("diploma-verify"), "--trust", data / "trust.json", "--json", *files]
    return [json.loads(line)["verdict"] for line in run(*command, code=code).splitlines()]


def issue_and_revoke(diploma, folder):
    """`diploma` runs the command, and gives its output."""
    (folder / "roster.csv").write_text(ROSTER)
    options = ["--school", "demo", "--out", folder / "out", "--json"]
    issued = json.loads(diploma("issue", folder / "roster.csv", *options))
    files = [one["file"] for one in issued["diplomas"]]
    diploma("revoke", files[1], "--school", "demo", "--reason", "Issued in error")
    return files


def test_on_the_development_chain_with_no_other_process(tmp_path):
    command = [require("diploma"), "--data", tmp_path / "data"]
    diploma = partial(run, *command)
    assert "6 newly issued" in finished(*command[1:], "demo", "--no-serve")
    again = Installation(tmp_path, None).run("demo")
    assert "0 newly issued" in again
    assert f"The PDFs are in {tmp_path / 'data-pdfs'}" in again
    files = issue_and_revoke(diploma, tmp_path)

    with running(*command, "chain", "--port", str(free_port())):
        assert verdicts(tmp_path / "data", files, code=1) == ["valid", "revoked", "valid"]
        diploma("revoke", files[0], "--school", "demo", "--reason", "While the chain runs")
        assert verdicts(tmp_path / "data", files[:1], code=1) == ["revoked"]
    assert verdicts(tmp_path / "data", files[2:], code=3) == ["undetermined"]

    port = free_port()
    with running(*command, "serve", "--port", str(port)):
        assert verdicts(tmp_path / "data", files[2:], code=0) == ["valid"]
        with urllib.request.urlopen(f"http://127.0.0.1:{port}/") as page:
            assert b"development chain" in page.read()


def test_on_other_nodes(tmp_path, other_node_url):
    diploma = Installation(tmp_path, other_node_url).run
    assert ": REVOKED" in diploma("demo", "--no-serve", "--rpc", other_node_url)
    files = issue_and_revoke(diploma, tmp_path)
    assert verdicts(tmp_path / "data", files, code=1) == ["valid", "revoked", "valid"]


def test_against_a_chain_that_runs_by_itself(tmp_path):
    port = free_port()
    with forked("--data", tmp_path / "chain", "chain", f"--port={port}"):
        url = wait_for_node(f"http://127.0.0.1:{port}")
        assert ": VALID" in Installation(tmp_path, url).run("demo", "--rpc", url)


def test_wsgi_py_serves_the_installation_in_the_environment(host, monkeypatch):
    monkeypatch.setenv("DIPLOMA_DATA", str(host.data))
    script = "import wsgi; print(wsgi.app.test_client().get('/trust.json').text)"
    assert host.registry in run(sys.executable, "-c", script, cwd=ROOT)


@pytest.mark.network
def test_installed_outside_the_checkout_from_a_wheel_and_from_git(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    uv, venv = require("uv"), tmp_path / "venv"
    require("git")
    run(uv, "build", "--python", sys.executable, "--out-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    run(uv, "venv", "--python", sys.executable, venv)

    def install(requirement):
        """Install, and give the path and hash of each file."""
        run(uv, "pip", "uninstall", "--python", venv, "diploma-attestation")
        run(uv, "pip", "install", "--python", venv, "-c", ROOT / "constraints.txt", requirement)
        assert not list(venv.glob("lib/*/site-packages/migrations"))
        (record,) = venv.glob("lib/*/site-packages/diploma_attestation-*/RECORD")
        with record.open() as lines:
            return {line for line in lines if ".dist-info/" not in line}

    tried = []
    for source, requirement in {"wheel": wheel, "git": f"git+{ROOT.as_uri()}"}.items():
        if (files := install(requirement)) not in tried:  # They differ only before a commit.
            tried.append(files)
            demo = run(
                venv / "bin" / "diploma", "--data", source, "demo", "--no-serve", cwd=tmp_path
            )
            assert ": REVOKED" in demo
