"""The operator pays: schools' keys get just what they need, within a budget, and only once."""

import json
import re

import pytest
from sqlalchemy import select

from issuer_app.chain.transactions import TransactionQueue
from issuer_app.core.database import now
from issuer_app.schools.models import Payment
from tests.installation import ROSTER
from tests.portal import text_of
from tests.proxy import HANG_UP, on, result
from tests.unattended import ETHER


def paid(station):
    statement = json.loads(station.host.run("treasury", "statement", "--json"))
    return {one["school"]: one["gwei"] * 10**9 for one in statement["schools"]}


def issued(station):
    return lambda: station.states() == {"issued"}


def payments_mined(station, treasury):
    return int(station.rpc("eth_getTransactionCount", treasury, "latest"), 16)


def test_a_school_with_no_ether_issues_revokes_and_reinstates(station):
    host, _ = station.host, station.with_treasury()
    diplomas = host.issue()["diplomas"]
    host.revoke(diplomas[0]["id"], diplomas[1]["id"])
    host.as_owner("owner", "reinstate", diplomas[1]["id"])
    assert host.verdicts(diplomas) == ["revoked", "valid", "valid"]
    held = sum(station.balance(one) for one in (station.signer, host.owners["north"].address))
    assert 0 < held < paid(station)["north"] < ETHER // 100
    page = text_of(station.portal.operator().get("/operator/treasury/"))
    assert re.search(r"North University \d payments [\d.]+ ether", page)


@pytest.mark.parametrize("step", ["add", "send"])
@pytest.mark.parametrize("done", [False, True])
def test_a_crash_at_any_step_of_paying_pays_once(station, monkeypatch, step, done):
    treasury, real = station.with_treasury(), getattr(TransactionQueue, step)

    def crashing(queue, *arguments):
        if queue._key.address != treasury:
            return real(queue, *arguments)
        if done:
            real(queue, *arguments)
        raise SystemExit

    station.order()
    with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
        patch.setattr(TransactionQueue, step, crashing)
        station.run(minutes=1)
    station.site.database.end_session()
    station.run(issued(station), minutes=10)
    assert (station.states(), payments_mined(station, treasury)) == ({"issued"}, 1)


def test_a_node_that_lags_or_hangs_up_causes_no_second_payment(station):
    treasury = station.with_treasury()
    station.order()

    def lagging(request, forward):
        if request["method"] == "eth_getBalance" and request["params"][0] == station.signer:
            return result(request, "0x0")
        return on("eth_sendRawTransaction", lambda r: forward(r) and HANG_UP)(request, forward)

    station.node.fault = lagging
    station.run(minutes=10)
    station.node.fault = lambda request, forward: forward(request)
    station.run(issued(station), minutes=30)
    assert (station.states(), payments_mined(station, treasury)) == ({"issued"}, 1)
    assert len(station.site.db.scalars(select(Payment)).all()) == 1


def test_work_waits_at_the_budget_and_goes_on_when_it_is_raised(station):
    station.with_treasury()
    station.host.run("school", "budget", "north", "0.000001")
    cohort = station.order()
    station.run(minutes=25)
    assert (station.states(), paid(station)) == ({"pending"}, {})
    assert station.alerts() == ["Alert: a school's budget"]
    assert "does not cover the fee" in station.portal.staff().get(f"/cohorts/{cohort}").text
    operator = station.portal.operator()
    operator.press(operator.get("/operator/treasury/"), "Save", {"North University": "0,01"})
    station.run(minutes=1)
    assert station.states() == {"issued"}


def test_an_empty_treasury_decides_nothing_that_a_later_budget_would_forbid(station):
    treasury = station.with_treasury(0)
    station.order()
    station.run(minutes=1)
    assert paid(station) == {}
    station.host.run("school", "budget", "north", "0.000001")
    station.fund(treasury)
    station.run(minutes=10)
    assert (paid(station), station.balance(station.signer)) == ({}, 0)


def test_withdrawing_needs_a_real_address_and_a_yes(station):
    treasury, host, to = station.with_treasury(), station.host, station.host.owners["north"].address
    for arguments in (["0x" + "00" * 20, "--yes"], [treasury, "--yes"], [to]):
        host.run("treasury", "withdraw", *arguments, fails=True)
    assert station.balance(treasury) == ETHER
    host.run("treasury", "withdraw", to, "--yes")
    assert station.balance(to) > 0.99 * ETHER


def test_a_budget_starts_afresh_each_month(station):
    station.with_treasury()
    station.order()
    station.run(minutes=1)
    month, first = f"{now():%Y-%m}", paid(station)["north"]
    station.host.run("school", "budget", "north", f"{first / ETHER:.9f}")
    station.fund(station.signer, 0)
    station.order(ROSTER.replace("2026", "2025"))
    station.run(minutes=1)
    assert station.states() == {"issued", "pending"}
    station.wait(32 * 86_400)
    station.run(minutes=20)
    assert station.states() == {"issued"}
    earlier = station.host.run("treasury", "statement", "--month", month, "--json")
    assert json.loads(earlier)["schools"][0]["gwei"] * 10**9 == first


def test_a_school_that_pays_for_itself_gets_nothing(station):
    station.with_treasury()
    station.host.run("school", "budget", "north", "0")
    assert station.signer in station.host.issue(fails=True)
    station.fund(station.signer)
    station.host.resume()
    assert (station.states(), paid(station)) == ({"issued"}, {})


@pytest.mark.parametrize("sponsored", [False, True])
def test_staff_pages_speak_of_ether_only_in_technical_details(station, sponsored):
    if sponsored:
        station.with_treasury(0)
    cohort, staff = station.order(), station.portal.staff()
    station.run(minutes=1)
    diploma = station.host.listed()[0]["id"]
    paths = ["/school/", "/diplomas/", "/cohorts/", f"/cohorts/{cohort}", f"/diplomas/{diploma}"]
    pages = [*map(staff.get, paths), staff.upload(ROSTER.replace("2026", "2025"))]
    technical = re.compile(r"<summary>Technical details.*?</details>", re.S)
    money = re.compile(r"(?i)\b(ether|gwei)\b")
    assert money.search(pages[3].text)
    assert [money.findall(technical.sub("", page.text)) for page in pages] == [[]] * len(pages)
