"""The words that a diploma adds to its record."""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from diploma_format.record import Record

# No design can reword these two, so none can disguise what a page is.
DEVELOPMENT = "Registered on a development chain: this diploma is for trying the product only."
SPECIMEN = "SPECIMEN"


class Wording(NamedTuple):
    opening: str
    award: str
    date_label: str
    id_label: str
    how_to_verify: str
    chain_label: str
    registry_label: str
    expiry_label: str
    check_at: str
    check_title: str
    check_steps: str
    heading: str = ""

    def registration(self, record: Record) -> str:
        return f"{self.chain_label} {record.chain_id} · {self.registry_label} {record.registry}"


def ready_wording(language: str | None) -> Wording:
    """The wording for a language tag, or the English one if there is none."""
    primary = re.split("[-_]", (language or "").lower())[0]
    return languages().get("nb" if primary == "no" else primary, languages()["en"])


@cache
def languages() -> dict[str, Wording]:
    text = (files("diploma_format.render") / "wording.toml").read_text(encoding="utf-8")
    return {language: Wording(**words) for language, words in tomllib.loads(text).items()}


def title(record: Record) -> str:
    """What a PDF viewer shows in its title bar."""
    return f"{record.recipient_name} – {record.qualification}"


def address(link: str) -> str:
    """A link's page as a person would type it, or "" if the link is a code alone."""
    return _as_typed(link.rpartition("#")[0])


@lru_cache(maxsize=8)
def _as_typed(page: str) -> str:
    return re.sub(r"^https?://|(?<=/)index\.html$", "", page).removesuffix("/")
