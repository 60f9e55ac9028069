"""Replacing the master key."""

import io
import os
from pathlib import Path

import pyotp
from sqlalchemy import select

from issuer_app.accounts import second_factor
from issuer_app.accounts import services as accounts
from issuer_app.chain import keys
from issuer_app.core import leases
from issuer_app.core.vault import KEY_VARIABLE, Damaged, Vault
from issuer_app.installation.tables import all_tables
from issuer_app.issuing import stage1_store
from issuer_app.issuing.orders import Order
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.operations import key_rotation
from issuer_app.rosters.reader import read_roster
from issuer_app.schools.services import get_school
from tests.certificates import pkcs12_file
from tests.installation import roster_of, row
from tests.issuer_app.designs.test_designs import finished_pdf
from tests.portal import Portal, path_of

AWARD = {"name": "Api Student", "email": "", "qualification": "B", "awarded_on": "2026-01-01"}


def present_key(host):
    return Vault(bytes.fromhex((host.data / "keys" / "master.key").read_text()))


def opening(site, vault):
    """For each encrypted column, whether this key alone opens its rows."""
    found = {}
    for place, label in key_rotation.ENCRYPTED.items():
        table, _, column = place.partition(".")
        for one in site.db.execute(select(all_tables().tables[table])).mappings():
            try:
                if one[column]:
                    _ = (
                        vault.decrypt(one[column], label.format(**one))
                        if label
                        else keys.unlock(one[column], vault)
                    )
                    found.setdefault(place, set()).add(True)
            except Damaged:
                found.setdefault(place, set()).add(False)
    return found


def test_every_encrypted_column_is_listed():
    columns = (f"{t.name}.{c.name}" for t in all_tables().tables.values() for c in t.c)
    assert {one for one in columns if "encrypted" in one or "keystore" in one} == set(
        key_rotation.ENCRYPTED
    )


def test_everything_moves_to_the_new_key_and_old_hashes_and_links_still_count(portal):
    host, site, staff = portal.host, portal.site, portal.staff()
    elodie, lee, other = host.issue()["diplomas"]
    backup, progress = (
        host.backup(),
        path_of(host.erase(elodie["email"]).split(" at ")[1].split()[0]),
    )
    headers, link = portal.token() | {"Idempotency-Key": "once"}, portal.link(lee["email"])
    portal.visitor().post("/api/v1/diplomas", json={"diplomas": [AWARD]}, headers=headers)
    host.run("treasury", "create")
    host.run("school", "badges", "north", "--new-key")
    host.run("school", "seal", "north", "--pkcs12", host.write("a.p12", pkcs12_file()))
    host.run("school", "sso", "north", "--issuer=https://login.example.edu", "--client-id=portal")
    own, pdf = roster_of(row(file="a.pdf")), host.write("a.pdf", finished_pdf("Ana Silva"))
    staff.upload(own, pdfs=(io.BytesIO(pdf.read_bytes()), "a.pdf"))
    rows = read_roster(own.encode(), with_files=True).rows
    stage1_store.begin(site, get_school(site.db, "north"), Order(rows, "a test", OwnPdfs.at(pdf)))
    with site.transaction() as db:
        secret = pyotp.random_base32()
        second_factor.enable(
            db, site.vault, accounts.find(db, staff.email), secret, pyotp.TOTP(secret).now()
        )
    site.database.end_session()
    old = present_key(host)

    host.run("rotate-key")
    assert opening(site, old) == {place: {False} for place in key_rotation.ENCRYPTED}
    assert opening(site, present_key(host)) == {place: {True} for place in key_rotation.ENCRYPTED}
    site.database.end_session()
    host.run("rotate-key")
    host.resume()
    host.admit("south", "South College")
    again = host.issue()["diplomas"]
    assert [one["outcome"] for one in again] == ["held_back", "unchanged", "unchanged"]
    assert host.verdicts(again[1:]) == ["valid"] * 2
    with host.site() as restarted:
        visitor = Portal(host, restarted).visitor()
        assert [visitor.get(one).status_code for one in (progress, link)] == [200, 200]
        another = {"diplomas": [AWARD | {"name": "Someone Else"}]}
        assert (
            "different request"
            in visitor.post("/api/v1/diplomas", json=another, headers=headers).text
        )
    host.erase(other["email"])
    assert [one["email"] for one in host.restored(backup).listed()] == [lee["email"]]
    assert len(host.restored(host.backup("later"), "later-copy").listed()) == len(host.listed())


def test_it_can_be_cut_off_before_any_write(host, monkeypatch):
    diplomas = host.issue()["diplomas"]
    files = [Path(one["file"]).read_bytes() for one in diplomas]
    monkeypatch.setattr(key_rotation, "_ROWS_AT_ONCE", 1)
    for allowed in range(100):
        left = iter(range(allowed))

        def cut(real, left=left):
            def call(*arguments):
                if next(left, None) is None:
                    raise KeyboardInterrupt
                return real(*arguments)

            return call

        old = present_key(host)
        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", cut(os.replace))
            patch.setattr(key_rotation, "rows_changed", cut(key_rotation.rows_changed))
            finished = host.attempt("rotate-key").exit_code == 0
        assert [Path(one["file"]).read_bytes() for one in host.issue()["diplomas"]] == files
        if finished:
            break
        host.run("rotate-key")
        with host.site() as site:
            assert set().union(*opening(site, old).values()) == {False}
        assert sorted(os.listdir(host.data / "keys")) == ["master.key", "registrar.json"]
    assert 8 < allowed < 99


def test_a_key_in_the_environment_goes_to_a_file_that_is_named(host, monkeypatch):
    host.issue()
    monkeypatch.setenv(KEY_VARIABLE, (file := host.data / "keys" / "master.key").read_text())
    file.unlink()
    assert "--key-out" in host.run("rotate-key", fails=True)
    host.run("rotate-key", "--key-out", new := host.folder / "new.key")
    assert "not the master key" in host.run("list", "--school=north", fails=True)
    monkeypatch.setenv(KEY_VARIABLE, new.read_text())
    assert (host.verdicts(host.issue()["diplomas"]), file.exists()) == (["valid"] * 3, False)


def test_it_refuses_while_workers_run(host):
    with host.site() as site, site.transaction() as db:
        leases.take(db, leases.HEARTBEAT, 60)
    assert "Stop the portal" in host.run("rotate-key", fails=True)
