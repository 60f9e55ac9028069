"""Processes die and disks fill. Afterwards every student has exactly one valid diploma."""

import signal
from contextlib import ExitStack
from functools import partial
from itertools import count

import pytest
from sqlalchemy import func, select

from issuer_app.awards import queries, revoking
from issuer_app.awards.models import Diploma, State
from issuer_app.awards.revoking import Targets
from issuer_app.issuing import stage1_store, stage2_render
from issuer_app.issuing.orders import Order
from issuer_app.mail.models import Kind, Mail
from issuer_app.rosters.reader import read_roster
from issuer_app.schools.services import get_school
from tests.e2e.crash import fill_disk_at, kill_at
from tests.forking import finished, forked
from tests.installation import Installation
from tests.servers import eventually, redis_server
from verifier.rpc import Node as Rpc


def roster(size, cohort=0):
    rows = (f"Student {n},s{n}@example.org,Degree {cohort},2026-06-25\n" for n in range(size))
    return "name,email,qualification,awarded_on\n" + "".join(rows)


def sent_by_signer(host):
    return host.contract.node.nonce(host.signer().address)


def assert_whole(host, size, verdict="valid"):
    """One diploma, one verdict and one mail for each student of the newest cohort."""
    listed = host.listed()
    diplomas = [one for one in listed if one["qualification"] == listed[0]["qualification"]]
    assert sorted(one["email"] for one in diplomas) == sorted(
        f"s{n}@example.org" for n in range(size)
    )
    ids = [one["id"] for one in diplomas]
    paths = host.run("download", *ids, "--school=north", "--out", host.folder / "pdfs").splitlines()
    assert set(host.verdicts(paths)) == {verdict}
    assert {one["state"] for one in diplomas} == {"issued" if verdict == "valid" else verdict}
    with host.site() as site:
        told = select(Mail.about).where(Mail.kind == Kind.ISSUED, Mail.about.in_(ids))
        assert sorted(site.db.scalars(told)) == sorted(ids)


@pytest.fixture(params=["sqlite", "postgresql"])
def host(request, tmp_path, anvil_url):
    installation = Installation(tmp_path, anvil_url)
    if request.param == "postgresql":
        installation.run(
            "configure", "database_url", request.getfixturevalue("postgresql").new_database()
        )
    return installation.deploy().admit()


@pytest.fixture
def killed_at(host):
    """Run a command and kill it at a step. False if it had fewer steps, and finished."""

    def killed_at(step, *arguments):
        with forked("--data", host.data, *arguments, first=partial(kill_at, step)) as process:
            process.join()
        assert process.exitcode in (0, -signal.SIGKILL)
        return process.exitcode != 0

    return killed_at


def test_issuing_is_killed_at_every_step(host, killed_at):
    for step in count(1):
        path = host.write("roster.csv", roster(3, step))
        if not killed_at(step, "issue", path, "--school", "north"):
            break
        host.issue(roster=path)
        assert_whole(host, 3)
        assert sent_by_signer(host) == step
    assert step > 14


def test_revoking_is_killed_at_every_step(host, killed_at):
    for step in count(1):
        cohort = host.issue(roster=roster(2, step))["diplomas"][0]["cohort"]
        if not killed_at(
            step, "revoke", "--cohort", cohort, "--school", "north", "--reason", "Why"
        ):
            break
        decided = host.listed()[0]["state"] != "issued"
        host.run("resume", "--school", "north") if decided else host.revoke("--cohort", cohort)
        assert_whole(host, 2, "revoked")
        assert sent_by_signer(host) == 2 * step
    assert step > 10


@pytest.mark.parametrize("host", ["sqlite"], indirect=True)
@pytest.mark.parametrize("megabytes", [0.3, 6])
def test_a_disk_that_fills_while_storing_rows_or_files(host, megabytes):
    path, filling = host.write("roster.csv", roster(900)), partial(fill_disk_at, megabytes)
    said = finished("--data", host.data, "issue", path, "--school", "north", code=1, first=filling)
    assert said.startswith("Error: The database failed")
    assert (sent_by_signer(host), len(host.listed())) == (0, 900 if megabytes > 1 else 0)
    host.issue(roster=path)
    assert_whole(host, 900)


def worker(host):
    return forked("--data", host.data, "worker", "--processes=1")


@pytest.mark.parametrize("host", ["postgresql"], indirect=True)
def test_two_workers_are_killed_and_redis_is_flushed_at_each_stage(host):
    size, rpc, signer = 2000, Rpc(host.url).request, host.signer().address
    with redis_server() as (url, redis), host.site() as site, ExitStack() as workers:
        host.run("configure", "redis_url", url)
        host.run("configure", "lease_seconds", "3")
        site.chain.fund_if_development(signer)
        school = get_school(site.db, "north")

        def restart():
            workers.close()
            queued = [redis.lrange(key, 0, -1) for key in redis.scan_iter(_type="list")]
            assert "Student" not in repr(queued)
            redis.flushall()
            workers.enter_context(worker(host)), workers.enter_context(worker(host))

        def in_state(state):
            return site.db.scalar(select(func.count()).where(Diploma.state == state))

        def waits_in_pool():
            return rpc("txpool_status")["pending"] != "0x0"

        rpc("evm_setAutomine", False)
        order = Order(read_roster(roster(size).encode()).rows, "a test")
        cohort = stage1_store.begin(site, school, order).cohort_id
        restart()
        eventually(lambda: stage2_render.count_left(site.db, cohort) < size)
        redis.flushall()
        restart()
        eventually(waits_in_pool)
        restart()
        rpc("evm_mine")
        eventually(lambda: in_state(State.ISSUED) == size)
        assert_whole(host, size)

        site.db.expire_all()
        with site.transaction():
            revoking.decide(
                site.db,
                school.id,
                Targets(digests=[queries.get_cohort(site.db, school, cohort).root]),
                "Why",
                "us",
            )
        eventually(waits_in_pool)
        assert in_state(State.REVOKING) == size
        restart()
        rpc("evm_mine")
        eventually(lambda: in_state(State.REVOKED) == size)
    rpc("evm_mine")
    assert sent_by_signer(host) == 2
    assert_whole(host, size, "revoked")
