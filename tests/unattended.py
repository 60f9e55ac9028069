"""An installation on a chain that counts as real, whose workers run by a test clock."""

import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import time_machine
from eth_account import Account
from sqlalchemy import select

from issuer_app.awards.models import Diploma
from issuer_app.core import leases
from issuer_app.core.database import now
from issuer_app.issuing import stage1_store
from issuer_app.issuing.orders import Order
from issuer_app.rosters.reader import read_roster
from issuer_app.schools import treasury
from issuer_app.schools.services import get_school
from issuer_app.worker import jobs
from tests import chains
from tests.direct_lines import line
from tests.installation import ROSTER, Installation
from tests.portal import Portal
from tests.proxy import proxy
from verifier.rpc import Node as Rpc

CHAIN_ID = "987654"
ETHER = 10**18
OPERATOR = "operations@example.edu"

_SLOT = 12


class Station:
    """`node` is a proxy in front of anvil. Nothing is funded unless the test does it."""

    def __init__(self, host, site, node, clock):
        self.host, self.site, self.node, self._clock = host, site, node, clock
        self.rpc, self.portal = Rpc(host.url).request, Portal(host, site)
        self.signer = host.signer().address

    @property
    def school(self):
        return get_school(self.site.db, "north")

    def fund(self, address, ether=1):
        self.rpc("anvil_setBalance", address, hex(int(ether * ETHER)))

    def balance(self, address):
        return int(self.rpc("eth_getBalance", address, "latest"), 16)

    def with_treasury(self, ether=1):
        self.host.run("treasury", "create")
        self.fund(address := treasury.address(self.site.db), ether)
        return address

    def order(self, roster=ROSTER):
        rows = read_roster(roster.encode()).rows
        return stage1_store.begin(self.site, self.school, Order(rows, "a test")).cohort_id

    def states(self):
        self.site.database.end_session()
        return {one.value for one in self.site.db.scalars(select(Diploma.state))}

    def alerts(self):
        return [letter.subject for letter in reversed(self.portal.letters(OPERATOR))]

    def run(self, until=lambda: False, stride=1, **span):
        """Do what the workers would in this time, and give the number of requests to the node.

        The clock jumps to the next job, but by `stride` seconds at least.
        """
        end, before = now() + timedelta(**span), len(self.node.requests)
        while now() < end and not until():
            due, ends = list(jobs.due(self.site.db, self.site.settings)), leases.ends(self.site.db)
            if not self._work(due, ends):
                soonest = min(end, *(ends.get(job, now()) for job in due))
                self.wait(max((soonest - now()).total_seconds(), stride))
                self._work(due, ends)
        return len(self.node.requests) - before

    def wait(self, seconds):
        """Let time pass, with a block in each slot. Of a long wait, only the last is mined."""
        slot = int(time.time()) // _SLOT
        self._clock.shift(seconds)
        last = int(time.time()) // _SLOT
        newest = int(self.rpc("eth_getBlockByNumber", "latest", False)["timestamp"], 16)
        for one in range(max(slot + 1, last - (4 if seconds < 60 else 0)), last + 1):
            self.rpc("evm_mine", newest := max(one * _SLOT, newest + 1))

    def _work(self, due, ends):
        site, worked = self.site, False
        for job in due:
            if ends.get(job, now()) <= now():
                with site.transaction() as db:
                    leases.take(db, job, site.settings.lease_seconds)
                jobs.run(site, job)
                worked = True
        return worked


@contextmanager
def station(folder):
    with (
        chains.anvil("--chain-id", CHAIN_ID, "--slots-in-an-epoch", "4") as url,
        proxy(url) as node,
        line(node.url, node.pass_on),
    ):
        host, registrar = Installation(folder, url), Account.create()
        Rpc(url).request("anvil_setBalance", registrar.address, hex(ETHER))
        key, owner = (
            ("--key", host.key_file(registrar)),
            host.owners.setdefault("north", Account.create()),
        )
        host.run("deploy", "--rpc", node.url, "--public-rpc", url, *key)
        host.run(
            "school", "admit", "north", "--name=North University", "--owner", owner.address, *key
        )
        host.run("agreement", "--school", "north", "--accept", "A. Registrar")
        settings = {"public_url": "http://localhost", "alert_email": OPERATOR, "confirmations": "1"}
        for setting in settings.items():
            host.run("configure", *setting)
        with time_machine.travel(datetime.now(UTC)) as clock, host.site() as site:
            yield Station(host, site, node, clock)
