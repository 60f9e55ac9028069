"""Chains to test against, and a registry with a school on one."""

import os
import subprocess
import time
from contextlib import contextmanager
from datetime import date
from hashlib import sha256
from tempfile import TemporaryDirectory

from eth_account import Account

from diploma_format import Record, Tree, add_proof, read_diploma
from diploma_format.code import Code, CodeTree
from registry_contract.client import Node, Registry
from registry_contract.devchain import CHAIN_ID, DevChain
from tests.direct_lines import RepeatingChain, through_socket
from tests.servers import eventually
from tests.tools import ROOT, find, free_port, require
from verifier import Nodes
from verifier.facts import Unavailable
from verifier.rpc import Node as Rpc

SCHOOL_NAME = "Example University"


def development_chain():
    return RepeatingChain(DevChain()).in_background()


@contextmanager
def anvil(*options, settling=False):
    port = free_port()
    # Otherwise it writes old states to the home folder, and leaves gigabytes there when killed.
    sparing = ["--prune-history", "500", "--threads", "1"]
    command = [require("anvil"), "--silent", "--port", str(port), *sparing, *options]
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen([*command, "--ipc", path := f"{folder}/socket"]) as process,
    ):
        try:
            url = wait_for_node(f"http://127.0.0.1:{port}")
            eventually(lambda: os.path.exists(path))
            with through_socket(url, path, settling=settling):
                yield url
        finally:
            process.kill()


def quick_chain():
    """anvil in the place of the much slower development chain, if it is installed."""
    if find("anvil"):
        return anvil("--chain-id", str(CHAIN_ID), settling=True)
    return development_chain()


@contextmanager
def hardhat(folder):
    program, port = require("hardhat"), free_port()
    (folder / "hardhat.config.js").write_text("module.exports = {};")
    (folder / "node_modules").symlink_to(ROOT / ".tools" / "node_modules")
    command = [program, "node", "--hostname", "127.0.0.1", "--port", str(port)]
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
    env = {**os.environ, "CI": "true"}  # Under which it sends no telemetry.
    with subprocess.Popen(command, cwd=folder, env=env, **quiet) as process:
        try:
            yield wait_for_node(f"http://127.0.0.1:{port}")
        finally:
            process.kill()


def wait_for_node(url):
    for _ in range(3000):
        try:
            Rpc(url).chain_id()
        except Unavailable:
            time.sleep(0.02)
        else:
            return url
    raise TimeoutError(f"no node came up at {url}")


def plain_pdf(record):
    """The least that has the format's shape. Much quicker than rendering."""
    return b"%PDF-1.7\nstream\n" + record.to_line() + b"\nendstream\nstartxref\n9\n%%EOF\n"


def linked_pdf(record, link):
    return plain_pdf(record).replace(b"stream", b"/URI(%b)\nstream" % link.encode(), 1)


class World:
    """A fresh registry with one admitted school."""

    def __init__(self, url, name=SCHOOL_NAME):
        self.url, self.node = url, Node(url)
        self.registrar, self.owner, self.signer = (self.account() for _ in range(3))
        self.registry = Registry.deploy(self.node, self.registrar)
        self.issuer = self.owner.address
        admit = self.registry.admit(self.issuer, self.signer.address, name, "https://example.edu")
        self.send(self.registrar, admit)

    @property
    def sources(self):
        return [Nodes([self.url], self.registry.address)]

    @property
    def flags(self):
        return ["--rpc", self.url, "--registry", self.registry.address]

    def account(self):
        account = Account.create()
        self.node.fund(account.address, 10**19)
        return account

    def send(self, account, call):
        return self.node.transact(account, call)

    def rpc(self, method, *params):
        return Rpc(self.url).request(method, *params)

    def record(self, **changes):
        record = Record.new(
            chain_id=self.node.chain_id,
            registry=self.registry.address,
            issuer_address=self.issuer,
            issuer_name=SCHOOL_NAME,
            recipient_name="Ana Silva",
            qualification="Master of Science",
            awarded_on=date(2026, 6, 25),
        )
        return record._replace(**changes)

    def cohort(self, size=3, render=plain_pdf, **changes):
        """Issue `size` diplomas under one root, and give their files."""
        contents = [render(self.record(**changes)) for _ in range(size)]
        tree = Tree(sha256(content).digest() for content in contents)
        self.send(self.signer, self.registry.issue(self.issuer, [tree.root]))
        return [add_proof(content, tree.proof(sha256(content).digest())) for content in contents]

    def diploma(self, **changes):
        return self.cohort(**changes)[0]

    def coded(self, render=linked_pdf, **changes):
        """Issue a diploma whose code shares a tree with another. Gives its file and its link."""
        record = self.record(**changes)
        leaves = [Code.of(one).leaf(record.registry) for one in (record, self.record())]
        tree = CodeTree(leaves)
        link = Code.of(record, tree.proof(leaves[0])).link("https://example.edu/check")
        file = render(record, link)
        self.send(self.signer, self.registry.issue(self.issuer, [sha256(file).digest(), tree.root]))
        return file, link

    def revoke_code(self, link, *, whole_tree=False):
        entry = (Code.root if whole_tree else Code.leaf)(Code.read(link), self.registry.address)
        self.send(self.signer, self.registry.revoke(self.issuer, [entry]))

    def revoke(self, file, *, whole_cohort=False):
        diploma = read_diploma(file)
        digest = diploma.root if whole_cohort else diploma.digest
        self.send(self.signer, self.registry.revoke(self.issuer, [digest]))
