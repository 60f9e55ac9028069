"""The operator hears once of each fault, and once more when it has cleared."""

from issuer_app.awards import queries
from issuer_app.schools import alerts
from tests.servers import smtp_server
from tests.unattended import OPERATOR


def told_of(topic):
    return [f"Alert: {topic}", f"Cleared: {topic}"]


def passing(request, forward):
    return forward(request)


def test_a_node_that_is_down_is_one_alert_and_a_hiccup_is_none(station):
    station.fund(station.signer)
    station.order()
    for minutes, expected in ((5, []), (120, told_of("the node"))):
        station.node.fault = lambda request, forward: (500, "")
        station.run(minutes=minutes)
        station.node.fault = passing
        station.run(minutes=40)
        assert station.alerts() == expected


def test_an_empty_treasury_is_one_alert_that_names_its_address(station):
    address = station.with_treasury(0)
    station.order()
    station.run(hours=3)
    assert address in station.portal.letters(OPERATOR)[0].text
    station.fund(address)
    station.run(hours=1)
    assert (station.alerts(), station.states()) == (told_of("the treasury"), {"issued"})


def test_stalled_work(station):
    station.order()
    station.run(hours=2)
    assert station.signer in station.portal.letters(OPERATOR)[0].text
    station.fund(station.signer)
    station.run(hours=1)
    assert station.alerts() == told_of("stalled work")


def test_records_that_disagree_with_the_chain(station):
    station.fund(station.signer)
    registry, school = station.host.contract, station.school.address
    registry.node.transact(station.host.signer(), registry.issue(school, [b"x" * 32]))
    station.run(minutes=40)
    (missing,) = station.site.db.scalars(queries.missing_cohorts(station.school.id))
    station.host.run("recover", "--give-up", missing.id, "--school=north")
    with station.site.transaction() as db:
        alerts.dismiss(db, 1, [one.text for one in alerts.of(db, 1)])
    station.run(minutes=30)
    assert station.alerts() == told_of("records that disagree with the chain")


def test_an_overdue_backup(station):
    station.fund(station.signer)
    station.order()
    station.run(minutes=30)
    for days, expected in ((6, []), (2, ["Alert: the backup"])):
        station.wait(days * 86_400)
        station.run(minutes=30)
        assert station.alerts() == expected
    station.host.backup()
    station.run(minutes=30)
    assert station.alerts() == told_of("the backup")


def test_the_alert_about_mail_goes_first_once_mail_goes_again(station):
    station.fund(station.signer)
    station.order()
    with smtp_server() as mailbox:
        station.site.settings.smtp_url = mailbox.url
        mailbox.refusals = ["554 5.7.1 Relay access denied"] * 1000
        station.run(hours=1)
        assert "Paused" in station.portal.operator().get("/operator/").text
        mailbox.refusals = []
        station.run(hours=2)
    subjects = [one["Subject"] for one in mailbox.messages]
    assert [subjects[0], subjects[-1], len(subjects)] == [*told_of("mail"), 6]
