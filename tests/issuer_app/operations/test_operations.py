"""The doctor, backups, monitoring and settings."""

import logging
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text

from diploma_format import read_diploma
from issuer_app.core import logs
from issuer_app.exports import envelope
from issuer_app.operations import backups
from tests.installation import PASSPHRASE, ROSTER, Installation, readable_in
from tests.portal import Portal
from tests.servers import smtp_server
from tests.tools import free_port


def execute(host, statement, **values):
    with host.site() as site, site.database.engine.begin() as connection:
        connection.execute(text(statement), values)


def test_the_doctor_finds_a_sound_installation_sound(any_host):
    any_host.revoke(any_host.issue()["diplomas"][0]["id"])
    with smtp_server() as mailbox:
        any_host.run("configure", "smtp_url", mailbox.url)
        said = any_host.run("doctor")
    for expected in ("migrated to", "registry's code", "mail server answers", "3 stored diplomas"):
        assert expected in said


def test_the_doctor_names_each_fault(host):
    damaged, wronged, forgotten = host.issue()["diplomas"]
    execute(host, "DELETE FROM stored_files WHERE diploma_id = :id", id=damaged["id"])
    execute(host, "UPDATE diplomas SET state = 'REVOKED' WHERE id = :id", id=forgotten["id"])
    execute(host, "ALTER TABLE leases ADD COLUMN stray INTEGER")
    call = host.contract.revoke(host.owners["north"].address, [bytes.fromhex(wronged["digest"])])
    host.contract.node.transact(host.signer(), call)
    host.run("configure", "smtp_url", f"smtp://127.0.0.1:{free_port()}")
    host.run("configure", "redis_url", f"redis://127.0.0.1:{free_port()}")

    faults = [
        line for line in host.run("doctor", fails=True).splitlines() if line.startswith("fault")
    ]
    expected = [
        "schema is not",
        "queue cannot be reached",
        "mail server at 127.0.0.1 failed",
        f"{damaged['id']} is damaged",
        f"{wronged['id']} is issued here, but revoked",
        f"{forgotten['id']} is revoked here, but active",
        "1 change on chain",
    ]
    for fault, cause in zip(faults, expected, strict=True):
        assert cause in fault


@pytest.mark.parametrize("target", ["sqlite", "postgresql"])
def test_a_backup_restores_on_either_database_and_goes_on(any_host, request, tmp_path, target):
    old = any_host.issue()["diplomas"][0]
    any_host.run("backup", "--out", tmp_path / "backup")
    assert b"Marchand" in any_host.stored_bytes()
    assert b"Marchand" not in readable_in((tmp_path / "backup").read_bytes())
    with envelope.opened(backups.FORMAT, tmp_path / "backup", PASSPHRASE) as contents:
        contents.fp.seek(0)
        assert b"Marchand" in readable_in(contents.fp.read())  # So the search above could find it.

    new, options = Installation(tmp_path / "new", any_host.url), []
    if target == "postgresql":
        options = ["--database", request.getfixturevalue("postgresql").empty_database()]
    new.run("restore", tmp_path / "backup", *options)
    assert (new.data / "diploma.sqlite3").exists() == (target == "sqlite")
    assert Path(new.issue()["diplomas"][0]["file"]).read_bytes() == Path(old["file"]).read_bytes()
    assert (
        new.verdicts(new.admit("south", "South").issue(school="south")["diplomas"]) == ["valid"] * 3
    )
    assert "holds an installation" in new.run("restore", tmp_path / "backup", fails=True)


def test_a_backup_takes_the_development_chain_along(tmp_path):
    old, new = (Installation(tmp_path / name, None) for name in ("old", "new"))
    old.run("deploy")
    old.admit().issue()
    old.run("backup", "--out", tmp_path / "backup")
    assert "is not an export" in new.run("import", tmp_path / "backup", fails=True)
    new.run("restore", tmp_path / "backup")
    assert "3 stored diplomas intact" in new.run("doctor")


def test_settings_are_checked_and_secrets_neither_shown_nor_saved(host, monkeypatch):
    assert "from 1 to 100" in host.run("configure", "confirmations", "0", fails=True)
    assert "backup and restore" in host.run(
        "configure", "database_url", "postgresql://x/y", fails=True
    )
    monkeypatch.setenv("DIPLOMA_SMTP_URL", "smtp://user:hunter2@127.0.0.1")
    host.run("configure", "confirmations", "3")
    assert "hunter2" not in host.run("configure") + (host.data / "settings.json").read_text()
    assert host.run("configure", "confirmations").split() == ["confirmations", "3"]


def test_health_readiness_and_metrics(portal):
    visitor, staff = portal.visitor(), portal.staff()
    staff.press(staff.upload(), "Approve")
    assert [visitor.get(p).status_code for p in ("/healthz", "/readyz", "/metrics")] == [
        200,
        200,
        404,
    ]
    portal.site.settings.metrics_token = token = "a-long-random-token"
    scraped = visitor.get("/metrics", headers={"Authorization": f"Bearer {token}"}).text
    values = {s.name: s.value for f in text_string_to_metric_families(scraped) for s in f.samples}
    assert (values["diploma_diplomas_waiting"], values["diploma_node_up"]) == (3, 1)
    assert values["diploma_request_seconds_count"] > 0
    execute(portal.host, "UPDATE alembic_version SET version_num = '9999'")
    assert visitor.get("/readyz").status_code == 503


def test_logs_hold_no_personal_data_even_from_a_crash(host, caplog, monkeypatch):
    diploma = host.issue()["diplomas"][0]
    caplog.set_level(logging.INFO)
    monkeypatch.setattr(logging, "_logRecordFactory", logs.Record)

    def crash(*_):
        raise ValueError(diploma["name"])

    with host.site() as site:
        portal = Portal(host, site)
        portal.app.config["PROPAGATE_EXCEPTIONS"] = False
        link, staff = portal.link(diploma["email"]), portal.staff()
        staff.get("/diplomas/?q=Marchand")
        monkeypatch.setattr("issuer_app.accounts.links.look_up", crash)
        assert portal.visitor().get(link).status_code == 500
        monkeypatch.setattr("issuer_app.issuing.cohorts.advance", crash)
        staff.press(staff.upload(ROSTER.replace("2026", "2027")), "Approve")
        portal.work(2)
    assert caplog.text.count("builtins.ValueError") == 2
    nonce = read_diploma(Path(diploma["file"]).read_bytes()).record.nonce
    for secret in ("Marchand", "@example.org", link[-20:], nonce):
        assert secret not in caplog.text
