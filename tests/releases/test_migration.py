"""Release 1's addresses and row hashes become students and awards, on both databases."""

import json
import sqlite3
from contextlib import closing
from datetime import datetime

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext

from issuer_app.installation.tables import all_tables
from tests.installation import Installation
from tests.passkeys import Graduate
from tests.portal import Portal
from tests.releases.running import RELEASE_1, ROOT
from tests.releases.stored import FACTS, passkey, pdf

IDS, LINKS = FACTS["diplomas"], FACTS["links"]


def keep_from_expiring(database):
    with closing(sqlite3.connect(database)) as db, db:
        db.execute("UPDATE links SET expires_at = '2999-01-01 00:00:00.000000'")
        db.execute("UPDATE drafts SET created_at = '2999-01-01 00:00:00.000000'")


def move_to_postgresql(old, url):
    """Make the database that release 1 would have had there."""
    source, tables = sa.create_engine(f"sqlite:///{old.database}"), sa.MetaData()
    target = sa.create_engine(url.replace("postgresql", "postgresql+psycopg"))
    tables.reflect(source)
    with source.connect() as rows, target.begin() as server:
        config = Config(attributes={"connection": server})
        config.set_main_option("script_location", str(ROOT / "migrations"))
        command.upgrade(config, "0001")
        for table in tables.sorted_tables:
            # Spelt out, or a JSON column would store its own null.
            found = [
                {k: sa.null() if v is None else v for k, v in one.items()}
                for one in rows.execute(sa.select(table)).mappings()
            ]
            if table.name != "alembic_version":
                for values in found:
                    server.execute(sa.insert(table).values(values))
        for name in ("schools", "mails", "transactions"):
            server.execute(sa.text(f"SELECT setval('{name}_id_seq', max(id)) FROM {name}"))
    source.dispose(), target.dispose()
    old.database.unlink()
    settings = old.data / "settings.json"
    settings.write_text(json.dumps(json.loads(settings.read_text()) | {"database_url": url}))


@pytest.fixture(params=["sqlite", "postgresql"])
def portal(request, old):
    keep_from_expiring(old.database)
    if request.param == "postgresql":
        move_to_postgresql(old, request.getfixturevalue("postgresql").empty_database())
    with old.chain() as url:
        host = Installation(old.folder, url)
        with host.site() as site:
            yield Portal(host, site)


def by_label(host):
    listed = {one["id"]: one for one in host.listed()}
    return {label: listed[one] for label, one in IDS.items() if one in listed}


def test_students_and_awards_are_told_apart_and_the_rest_is_listed_for_staff(portal):
    diplomas = by_label(portal.host)

    def distinct(key, *labels):
        return len({diplomas[label][key] for label in labels})

    assert distinct("award", "renamed_1", "renamed_2", "renamed_3") == 1
    assert distinct("award", "reissued_old", "reissued_new") == 1
    assert distinct("award", "readdressed_old", "readdressed_new") == 1
    assert [distinct(key, "two_awards_1", "two_awards_2") for key in ("student", "award")] == [1, 2]
    assert distinct("student", "sibling_sharing", "sibling_other") == 2
    page = portal.staff().get("/attention/").text
    listed = {label for label, one in diplomas.items() if one["student"] in page}
    assert listed == {
        *("sibling_sharing", "sibling_other", "no_number_1", "no_number_2"),
        *("twice_old", "twice_new", "reinstated_old", "reinstated_new"),
    }
    assert FACTS["students"]["north"]["wrong@example.org"] in page
    with portal.site.database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []


def test_old_links_open_what_they_opened_and_no_more(portal):
    def entered(link, label="Show my diplomas"):
        visitor = portal.visitor()
        visitor.press(visitor.get(LINKS[link]), label)
        return visitor.diplomas()

    assert IDS["plain"] in entered("sign_in")
    assert entered("siblings_sign_in", "This is me Luka") == {IDS["sibling_other"]}
    assert entered("private_address", "Confirm") == {IDS["two_awards_1"], IDS["two_awards_2"]}
    for link in ("notice", "progress", "erasure_progress", "invitation"):
        assert portal.visitor().get(LINKS[link]).status_code == 200
    assert portal.student("wrong@example.org").diplomas() == set()
    assert portal.letters("noor@example.org") == []
    assert "restricted" in portal.host.run(
        "download", IDS["restricted"], "--school=north", "--out", portal.host.folder, fails=True
    )


def test_old_consents_passkeys_and_shares_go_on(portal, monkeypatch):
    made_at = datetime.fromisoformat(FACTS["made_at"])
    monkeypatch.setattr("issuer_app.sharing.shares.now", lambda: made_at)
    for link in ("share", "sibling_share"):
        assert "verdict valid" in portal.visitor().post_form(LINKS[link]).text
    student = Graduate(portal, by_label(portal.host)["consenting"]["email"])
    student.passkey = passkey("consenting")
    assert student.receipt().read_bytes() == (RELEASE_1 / "receipt.json").read_bytes()
    student.answers("Withdraw", "showing")
    assert portal.visitor().post_form(LINKS["share"]).status_code == 404
    student.allows_again()
    assert portal.visitor().post_form(LINKS["share"]).status_code == 200


def test_old_rosters_issue_nothing_and_old_drafts_can_be_approved(portal):
    host, staff = portal.host, portal.staff()
    for name in ("classic", "main", "no_numbers", "twice_new", "each", "reissued_new", "revoked"):
        roster = FACTS["rosters"][name]
        again = [one for one in host.issue("--dry-run", roster=roster)["diplomas"] if one["new"]]
        # Release 1 kept nothing by which to recognise the student whom it erased.
        assert len(again) == (name == "main"), name
    attested = host.issue("--pdfs", RELEASE_1 / "finished", roster=FACTS["rosters"]["attested"])
    assert attested["diplomas"][0]["id"] == IDS["attested"]
    for draft, label in (("roster", "Approve"), ("correction", "Approve"), ("revocation", "Yes")):
        staff.press(staff.get(f"/drafts/{FACTS['drafts'][draft]}"), label)
    portal.work()
    states = {label: one["state"] for label, one in by_label(host).items()}
    assert (states["to_correct"], states["to_revoke"]) == ("revoked", "revoked")
    assert host.verdicts([pdf("cancelled_1"), pdf("plain")]) == ["revoked", "valid"]
    host.run("doctor")


def test_an_old_student_is_erased_whole_and_the_log_still_checks_out(portal):
    host = portal.host
    host.erase("farid@example.org")
    host.erase("wrong@example.org")
    host.run("log", "export", "--school", "north", "--out", log := host.folder / "log.jsonl")
    assert "vouches" in host.run(
        "log", "check", log, "--rpc", host.url, "--registry", host.registry
    )
    with portal.site.database.engine.connect() as connection:
        rows = [connection.execute(sa.select(table)).all() for table in all_tables().sorted_tables]
    assert [word for word in ("farid", "nazari", "wrong@") if word in repr(rows).lower()] == []
