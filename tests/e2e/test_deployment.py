"""The files in examples/deployment, run as they are but for their paths and ports."""

import os
import re
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import requests
from playwright.sync_api import expect

from tests.installation import PASSPHRASE, ROSTER, Installation
from tests.portal import link_in
from tests.processes import run
from tests.served import Staff, server
from tests.servers import eventually, smtp_server, tls_context
from tests.tools import ROOT, free_port, require

EXAMPLES = ROOT / "examples" / "deployment"


def adapted(name, changes):
    text = (EXAMPLES / name).read_text()
    for old, new in changes.items():
        text = text.replace(old, str(new))
    return text


def command_of(unit, **changes):
    text = adapted(
        unit, {"/opt/diploma/bin": Path(sys.executable).parent, "$$": "$", "%%": "%", **changes}
    )
    return shlex.split(re.search("^ExecStart=(.*)", text, re.M)[1])


@contextmanager
def nginx(folder, port, upstream):
    site = adapted(
        "nginx.conf",
        {
            "listen 443": f"listen 127.0.0.1:{port}",
            "/etc/ssl/diplomas.pem": folder / "certificate.pem",
            "/etc/ssl/diplomas.key": folder / "key.pem",
            "/var/log/nginx/diplomas.log crit": f"{folder}/error.log info",  # As noisy as can be.
            ":8000": f":{upstream}",
        },
    )
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    main = f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{{paths}\n{site}}}"
    (folder / "nginx.conf").write_text(main)
    command = [require("nginx"), "-e", folder / "error.log", "-c", folder / "nginx.conf"]
    with server(command, f"https://localhost:{port}", str(folder / "certificate.pem")):
        yield


def test_behind_nginx_with_tls_no_secret_reaches_a_request_line(host, tmp_path, browser):
    (tls, certificate), port, upstream = tls_context(tmp_path), free_port(), free_port()
    url = f"https://localhost:{port}"
    env = os.environ | {"DIPLOMA_DATA": str(host.data), "SSL_CERT_FILE": str(certificate)}
    serve = command_of("diploma.service", **{"8000": upstream})
    with smtp_server(ssl_context=tls) as mailbox:
        mail = mailbox.url.replace("smtp:", "smtps:")
        for setting in {"public_url": url, "proxies": "1", "smtp_url": mail}.items():
            host.run("configure", *setting)
        with (
            server(serve, f"http://127.0.0.1:{upstream}", env=env) as portal,
            nginx(tmp_path, port, upstream),
        ):
            staff = Staff(host, url, verify=str(certificate))
            assert [cookie.name for cookie in staff.cookies] == ["__Host-session"]
            assert (
                "3 diplomas to issue"
                in staff.send_form("/issue", {"roster": ("a.csv", ROSTER + "\n" * 2_000_000)}).text
            )
            host.issue()
            eventually(lambda: sum("diploma" in one["Subject"] for one in mailbox.messages) == 3)
            first, second = (
                link_in(mailbox.to(address)[0].get_body(["plain"]).get_content())
                for address in ("elodie@example.org", "lee1@example.org")
            )
            with browser.new_context(ignore_https_errors=True) as context:
                tab, asked = context.new_page(), []
                tab.on("request", lambda request: asked.append(request.url))
                tab.goto(first)
                tab.get_by_role("button", name="Show my diplomas").click()
                expect(tab.locator("main")).to_contain_text("Élodie Marchand")
                os.killpg(portal.pid, signal.SIGKILL)
                assert tab.goto(second).status == 502
    seen = (tmp_path / "error.log").read_text() + " ".join(one.partition("#")[0] for one in asked)
    assert 'request: "GET /student/enter/ ' in seen
    assert not any(link[-43:] in seen for link in (first, second))


def test_gunicorn_with_preload_on_postgresql_and_a_worker(tmp_path, chain_url, postgresql):
    host, port = Installation(tmp_path, chain_url), free_port()
    host.run("configure", "database_url", postgresql.empty_database())
    diploma, url = host.deploy().admit().issue()["diplomas"][0], f"http://127.0.0.1:{port}"
    options = {"env": os.environ | {"DIPLOMA_DATA": str(host.data)}, "cwd": ROOT}
    with (
        server(command_of("diploma-gunicorn.service", **{"8000": port}), url, **options),
        server(
            command_of("diploma-worker.service"), url, stderr=subprocess.PIPE, **options
        ) as worker,
    ):
        with ThreadPoolExecutor(12) as pool:  # First, while each process has the parent's pool.
            assert set(
                pool.map(lambda _: requests.get(f"{url}/readyz").status_code, range(120))
            ) == {200}
        staff = Staff(host, url)
        token = re.search(
            r"diploma_[\w-]{43}", staff.send_form("/school/tokens", label="SIS").text
        )[0]
        path, headers = (
            f"{url}/api/v1/diplomas/{diploma['id']}",
            {"Authorization": f"Bearer {token}"},
        )
        assert requests.post(f"{path}/revocation", json={"reason": "x"}, headers=headers).ok
        eventually(lambda: requests.get(path, headers=headers).json()["state"] == "revoked")
        assert staff.page("/design/specimen.png").content.startswith(b"\x89PNG")
        worker.terminate()
        assert worker.communicate()[1] == b""


def test_the_backup_service_takes_a_backup_that_restores(host, tmp_path):
    host.issue()
    env = os.environ | {"DIPLOMA_DATA": str(host.data), "DIPLOMA_PASSPHRASE": PASSPHRASE}
    run(*command_of("diploma-backup.service", **{"/var/backups/diploma": tmp_path}), env=env)
    (backup,) = tmp_path.glob("20*.backup")
    assert host.restored(backup).listed() == host.listed()


def test_systemd_finds_no_fault_in_the_units(tmp_path):
    for unit in EXAMPLES.glob("diploma*"):
        (tmp_path / unit.name).write_text(
            adapted(unit.name, {"/opt/diploma/bin": Path(sys.executable).parent})
        )
    done = subprocess.run(
        [require("systemd-analyze"), "verify", *tmp_path.iterdir()], capture_output=True, text=True
    )
    assert (done.returncode, "diploma" in done.stderr) == (0, False), done.stderr


def test_the_prometheus_rules_are_valid_and_name_metrics_that_exist(portal):
    rules = EXAMPLES / "prometheus-rules.yml"
    run(require("promtool"), "check", "rules", rules)
    portal.site.settings.metrics_token, visitor = "x" * 20, portal.visitor()
    visitor.get("/healthz")
    metrics = visitor.get("/metrics", headers={"Authorization": "Bearer " + "x" * 20}).text
    used = set(re.findall(r"diploma_\w+", rules.read_text()))
    assert used
    assert used <= set(re.findall(r"^\w+", metrics, re.M))
