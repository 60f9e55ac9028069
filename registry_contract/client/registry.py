"""The registry's functions. Views answer at once; changes give a `Call` for someone to sign."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from hashlib import sha256
from typing import Any, Self

from eth_abi.abi import encode
from eth_account.signers.local import LocalAccount

from registry_contract.client import past
from registry_contract.client.compiled import artifact, code
from registry_contract.client.contract import Contract
from registry_contract.client.node import Call, Node
from registry_contract.client.reads import checksummed
from registry_contract.client.stamps import Stamps
from registry_contract.errors import ChainError

MAX_BATCH = 128
MAX_TEXT_BYTES = 256
NOBODY = "0x" + "00" * 20


class State(IntEnum):
    UNKNOWN = 0
    ACTIVE = 1
    REVOKED = 2


@dataclass(frozen=True)
class Status:
    """Times are Unix seconds, and 0 for never."""

    state: State
    issued_at: int
    revoked_at: int


@dataclass(frozen=True)
class Issuer:
    address: str
    owner: str
    pending_owner: str
    signer: str
    suspended: bool
    name: str
    website: str
    contact: str


@dataclass(frozen=True)
class Candidacy:
    votes: int
    quorum: int
    takeover_time: int


class Registry:
    def __init__(self, node: Node, address: str) -> None:
        self.node = node
        self.address = checksummed(address)
        contract = Contract(node, "Registry", self.address)
        self._view, self._call = contract.view, contract.call

    @classmethod
    def deploy(cls, node: Node, registrar: LocalAccount) -> Self:
        stamps = str(node.transact(registrar, Stamps.deployment()).contract_address)
        return cls(node, str(node.transact(registrar, cls.deployment(stamps)).contract_address))

    @staticmethod
    def deployment(stamps: str) -> Call:
        return Call(None, code("Registry", "bytecode") + encode(["address"], [stamps]))

    def is_genuine(self) -> bool:
        """Whether the code at this address is Registry.vy's. Its one immutable follows it."""
        return self.node.code(self.address)[:-32] == code("Registry", "bytecode_runtime")

    @cached_property
    def stamps(self) -> Stamps:
        """The timestamping contract that goes with this registry."""
        stamps = Stamps(self.node, self._view("stamps"))
        if not stamps.is_genuine():
            raise ChainError(f"The code at {stamps.address} is not the timestamping contract's.")
        return stamps

    def signers_ever(self, issuer: str) -> set[str]:
        return set(self.signers_until(issuer))

    def signers_until(self, issuer: str, block: int | None = None) -> Iterator[str]:
        """The issuer's signers, from the one at this block back to the first, read as needed."""
        abi = [one for one in artifact("Registry")["abi"] if one.get("name") == "SignerSet"]
        event = self.node.web3.eth.contract(self.address, abi=abi).events.SignerSet

        def fetch(first: int, last: int) -> Sequence[Any]:
            return list(
                event.get_logs({"issuer": checksummed(issuer)}, from_block=first, to_block=last)
            )

        last = self.node.newest_block()[0] if block is None else block
        return (log["args"]["signer"] for log in past.logs_back_from(self.node, last, fetch))

    def status(self, issuer: str, digest: bytes, proof: Sequence[bytes] = ()) -> Status:
        state, issued_at, revoked_at = self._view("status", checksummed(issuer), digest, proof)
        return Status(State(state), issued_at, revoked_at)

    def entries(
        self, issuer: str, digests: Sequence[bytes], block: int | None = None
    ) -> dict[bytes, tuple[int, int]]:
        """Each digest's own times of issue and of revocation, for up to 1,024 digests."""
        slots = self._view("entries", checksummed(issuer), digests, block=block)
        return {d: (slot % 2**128, slot >> 128) for d, slot in zip(digests, slots, strict=True)}

    def issuer(self, address: str) -> Issuer | None:
        # Read as bytes: an owner can store a contact that is not UTF-8.
        types = [*["address"] * 3, "bool", *["bytes"] * 3]
        fields = self._view("describe", checksummed(address), outputs=types)
        owner, pending_owner, signer = fields[:3]
        texts = (text.decode(errors="replace") for text in fields[4:])
        issuer = Issuer(checksummed(address), owner, pending_owner, signer, fields[3], *texts)
        return None if owner == NOBODY else issuer

    def issuers(self) -> list[Issuer]:
        addresses = (self._view("issuerAt", index) for index in range(self._view("issuerCount")))
        return [issuer for issuer in map(self.issuer, addresses) if issuer]

    def held_name(self, issuer: str, name: str) -> bool:
        return bool(self._view("heldName", checksummed(issuer), sha256(name.encode()).digest()))

    def head(self) -> bytes:
        return bytes(self._view("head"))

    def registrar(self) -> str:
        return str(self._view("registrar"))

    def pending_registrar(self) -> str:
        return str(self._view("pendingRegistrar"))

    def nominee(self, issuer: str) -> str:
        return str(self._view("nominee", checksummed(issuer)))

    def candidacy(self, candidate: str) -> Candidacy:
        return Candidacy(*self._view("candidacy", checksummed(candidate)))

    def issue(self, issuer: str, digests: Sequence[bytes]) -> Call:
        return self._call("issue", checksummed(issuer), _batch(digests))

    def revoke(self, issuer: str, digests: Sequence[bytes]) -> Call:
        return self._call("revoke", checksummed(issuer), _batch(digests))

    def reinstate(self, issuer: str, digests: Sequence[bytes]) -> Call:
        return self._call("reinstate", checksummed(issuer), _batch(digests))

    def set_signer(self, issuer: str, signer: str) -> Call:
        return self._call("setSigner", checksummed(issuer), checksummed(signer))

    def set_contact(self, issuer: str, contact: str) -> Call:
        return self._call("setContact", checksummed(issuer), _text(contact))

    def propose_owner(self, issuer: str, owner: str) -> Call:
        return self._call("proposeOwner", checksummed(issuer), checksummed(owner))

    def accept_owner(self, issuer: str) -> Call:
        return self._call("acceptOwner", checksummed(issuer))

    def admit(
        self, issuer: str, signer: str, name: str, website: str = "", contact: str = ""
    ) -> Call:
        texts = map(_text, (name, website, contact))
        return self._call("admit", checksummed(issuer), checksummed(signer), *texts)

    def rename(self, issuer: str, name: str, website: str) -> Call:
        return self._call("rename", checksummed(issuer), _text(name), _text(website))

    def set_suspended(self, issuer: str, suspended: bool) -> Call:
        return self._call("setSuspended", checksummed(issuer), suspended)

    def propose_registrar(self, registrar: str) -> Call:
        return self._call("proposeRegistrar", checksummed(registrar))

    def accept_registrar(self) -> Call:
        return self._call("acceptRegistrar")

    def nominate(self, issuer: str, candidate: str) -> Call:
        return self._call("nominate", checksummed(issuer), checksummed(candidate))

    def object_to_succession(self) -> Call:
        return self._call("objectToSuccession")

    def take_over(self) -> Call:
        return self._call("takeOver")


def _batch(digests: Sequence[bytes]) -> Sequence[bytes]:
    if len(digests) > MAX_BATCH or any(len(digest) != 32 for digest in digests):
        raise ValueError(f"A batch is at most {MAX_BATCH} digests of 32 bytes.")
    return digests


def _text(text: str) -> str:
    if len(text.encode()) > MAX_TEXT_BYTES:
        raise ValueError(f"The registry keeps at most {MAX_TEXT_BYTES} bytes of UTF-8 a field.")
    return text
