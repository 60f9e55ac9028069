"""settings.json. docs/operators.md describes what an operator can set."""

import json
import os
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote, unquote

from issuer_app.core.errors import Refusal
from verifier.storage import write_atomically

_FORMAT = "diploma-settings/1"
_PUBLIC_CHAIN_DEPTH = 12


def _matching(pattern: str, example: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"like {example}")
        return text

    return parse


def _between(low: float, high: float, kind: type[float] = int) -> Callable[[str], float]:
    def parse(text: str) -> float:
        number = r"\d{1,9}" if kind is int else r"\d{1,9}(\.\d+)?"
        if not re.fullmatch(number, text) or not low <= kind(text) <= high:
            raise ValueError(f"a number from {low:g} to {high:g}")
        return kind(text)

    return parse


def _depth(text: str) -> float | str:
    try:
        return text if text == "finalized" else _between(1, 100_000)(text)
    except ValueError as error:
        raise ValueError(f"{error}, or finalized") from None


def _server(schemes: str, example: str) -> Callable[[str], str]:
    check = _matching(rf"({schemes})://\S+", example)
    return lambda text: check(with_quoted_login(text))


def with_quoted_login(url: str) -> str:
    """The URL with its user and password percent-encoded, whether or not they were before."""
    scheme, _, rest = url.partition("://")
    login, at, place = rest.rpartition("@")
    parts = (quote(unquote(one), safe="") for one in login.split(":", 1))
    return f"{scheme}://{':'.join(parts)}{at}{place}" if at else url


# What `diploma configure` and DIPLOMA_<NAME> can set, and how each is read.
ADJUSTABLE: dict[str, Callable[[str], Any]] = {
    "public_url": _matching(r"https?://[\w.\[\]:-]+/?", "https://diplomas.example.edu"),
    "database_url": _server("postgresql", "postgresql://user:password@host/name"),
    "redis_url": _server("rediss?|unix", "redis://host:6379/0"),
    "smtp_url": _server(r"smtp|smtps|smtp\+plain", "smtp://user:password@host:587"),
    "smtp_oauth_url": _server("https", "https://CLIENT_ID:SECRET@host/TENANT/oauth2/v2.0/token"),
    "smtp_oauth_scope": str,
    "mail_pace": _matching("[1-9][0-9]{0,6}/(minute|hour|day)", "1800/day"),
    "alert_email": _matching(r"[^\s@<>,]+@[^\s@<>,]+", "operations@example.edu"),
    "backup_days": _between(0, 365, float),
    "budget_ether": _between(0, 1000, float),
    "mail_from": _matching(r"[^\s@<>,]+@[^\s@<>,]+", "diplomas@example.edu"),
    "metrics_token": _matching(r"[!-~]{16,}", "16 or more random characters"),
    "proxies": _between(0, 9),
    "confirmations": _depth,
    "fee_cap_gwei": _between(0.001, 100_000, float),
    "replace_after_seconds": _between(0, 86_400, float),
    "anchor_hours": _between(0, 8760, float),
    "lease_seconds": _between(1, 86_400, float),
}


@dataclass
class Settings:
    key_id: str
    """Tells a wrong master key from a damaged file."""
    former_keys: str = ""
    """The earlier master keys, encrypted with the present one."""
    rotating: bool = False
    """Some data may still be encrypted with an earlier key."""
    rpc: list[str] = field(default_factory=list)
    """Outside nodes. With none, the installation uses its own development chain."""
    public_rpc: list[str] = field(default_factory=list)
    """Nodes for the trust file. `rpc` is never published, as it may hold API keys."""
    chain_id: int | None = None
    registry: str | None = None
    development: bool = True
    demo: bool = False
    """Made by `diploma demo`, whose portal shows its outbox."""
    chain_port: int = 8545
    portal_port: int = 8000
    public_url: str | None = None
    database_url: str | None = None
    redis_url: str | None = None
    smtp_url: str | None = None
    smtp_oauth_url: str | None = None
    smtp_oauth_scope: str = "https://outlook.office365.com/.default"
    mail_pace: str | None = None
    mail_from: str | None = None
    alert_email: str | None = None
    backup_days: float = 7
    budget_ether: float = 0.02
    metrics_token: str | None = None
    proxies: int = 0
    confirmations: int | str | None = None
    fee_cap_gwei: float = 200
    replace_after_seconds: float = 180
    anchor_hours: float = 24
    lease_seconds: float = 60

    @property
    def confirmation_depth(self) -> int | str:
        return self.confirmations or (1 if self.development else _PUBLIC_CHAIN_DEPTH)

    @property
    def shows_outbox(self) -> bool:
        return self.demo and not self.smtp_url and not self.public_url

    @property
    def portal_url(self) -> str:
        """What links in mail start with. A request's Host header is never used for this."""
        if self.public_url is None and not self.development:
            raise Refusal("Set the portal's address: diploma configure public_url https://...")
        # A name, since passkeys do not work at an IP address.
        return (self.public_url or f"http://localhost:{self.portal_port}").rstrip("/")

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            settings = cls(**_read(path))
        except TypeError as error:
            raise Refusal(f"{path} has a mistake: {error}.") from None
        for name in _in_environment():
            settings.adjust(name, os.environ[f"DIPLOMA_{name.upper()}"])
        return settings

    def adjust(self, name: str, text: str) -> None:
        """Set one of `ADJUSTABLE`. Empty text restores its default."""
        try:
            setattr(self, name, ADJUSTABLE[name](text) if text else getattr(Settings, name))
        except ValueError as error:
            raise Refusal(f"{name} must be {error}.") from None

    def save(self, path: Path) -> None:
        """Write the settings, without those that came from the environment, such as a password."""
        stored = _read(path) if path.exists() else {}
        kept = {name: stored.get(name, getattr(Settings, name)) for name in _in_environment()}
        text = json.dumps({"format": _FORMAT, **asdict(self), **kept}, indent=2) + "\n"
        write_atomically(path, text.encode(), 0o600)


def _in_environment() -> list[str]:
    return [name for name in ADJUSTABLE if f"DIPLOMA_{name.upper()}" in os.environ]


def _read(path: Path) -> dict[str, Any]:
    try:
        values: dict[str, Any] = json.loads(path.read_bytes())
        if values.pop("format") != _FORMAT:
            raise Refusal(f"{path} was written by a newer version. Upgrade this one.")
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise Refusal(f"{path} has a mistake: {error}.") from None
    return values
