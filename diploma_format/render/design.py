"""The choices that a school makes about the look of its diplomas."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Self

from diploma_format.render.assets import Assets, load_assets
from diploma_format.render.layout.page import Layout
from diploma_format.render.settings import CodePlace, Settings, column_key, parse


@dataclass(frozen=True)
class Design:
    """How a school's diplomas look. `Design()` is the classic design; `load` makes any other."""

    settings: Settings = field(default_factory=lambda: parse({}))
    assets: Assets = field(default_factory=Assets)

    @classmethod
    def load(
        cls, settings: Mapping[str, Any], assets: Mapping[str, bytes] = MappingProxyType({})
    ) -> Self:
        """Read plain JSON or TOML data, and the files that it names.

        Raises `DesignError` now for whatever would otherwise spoil every diploma later.
        """
        parsed = parse(settings)
        design = cls(parsed, load_assets(parsed, assets))
        Layout(design.settings, design.assets).rehearse()
        return design

    @property
    def has_code(self) -> bool:
        return self.settings.code is not CodePlace.NONE

    @property
    def nonconformity(self) -> str:
        """Why its diplomas are not PDF/A-3u and PDF/UA-1, or "" if they are."""
        cause = self.assets.obstacle
        return cause and (
            f"The background {cause}, so these diplomas do not claim to be archival (PDF/A) or "
            "accessible (PDF/UA). They are valid all the same."
        )

    def details(self, fields: Mapping[str, str]) -> dict[str, str]:
        """Those of a roster's further fields that the page shows, in its order. None is blank."""
        filled = {column: value for column, value in fields.items() if value.strip()}
        if self.settings.fields is None:
            return filled
        columns = {column_key(column): column for column in filled}
        wanted = [*(each.column for each in self.settings.fields), *self.settings.named_columns]
        shown = (columns[each] for each in wanted if each in columns)
        return {column: filled[column] for column in shown}
