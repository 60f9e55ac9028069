"""Signed transactions, stored before they are sent."""

from datetime import datetime

from sqlalchemy import JSON, BigInteger, ForeignKey, String, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from issuer_app.core.database import Hash, Model, now
from registry_contract.delivery import most_cost


class Transaction(Model):
    """A call with its nonce. The constraint gives each key one sequence across all processes."""

    __tablename__ = "transactions"
    __table_args__ = (UniqueConstraint("chain_id", "sender", "nonce"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    chain_id: Mapped[int] = mapped_column(BigInteger)
    sender: Mapped[str] = mapped_column(String(42))
    nonce: Mapped[int]
    subject: Mapped[str] = mapped_column(index=True)
    """The cohort or batch of revocations that it is for, if any."""
    call_hash: Mapped[Hash]
    unsigned: Mapped[dict[str, str | int]] = mapped_column(JSON)
    """All its fields but the fees."""
    spent: Mapped[bool] = mapped_column(default=False)
    """A node has said that the nonce is used, by this transaction or another."""

    versions: Mapped[list["Version"]] = relationship(
        order_by="Version.number", cascade="all, delete-orphan", lazy="selectin"
    )

    @property
    def cost(self) -> int:
        """The balance that a node asks for its newest version, in wei."""
        return most_cost({**self.unsigned, **self.versions[-1].fees})


class Version(Model):
    """A transaction as signed at one fee. Any version may be the one that lands."""

    __tablename__ = "transaction_versions"

    transaction_id: Mapped[int] = mapped_column(ForeignKey("transactions.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    fees: Mapped[dict[str, int]] = mapped_column(JSON)
    hash: Mapped[str] = mapped_column(String(66))
    raw: Mapped[bytes]
    signed_at: Mapped[datetime] = mapped_column(default=now)
