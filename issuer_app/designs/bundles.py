"""A design's settings with the files that they name: in a folder, or packed for the database."""

import io
import tomllib
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import tomli_w

from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most

if TYPE_CHECKING:
    from diploma_format.render import Design

SETTINGS_FILE = "design.toml"
MAX_SETTINGS_BYTES = 100_000


class BadDesign(Refusal):
    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Bundle:
    settings: Mapping[str, Any] = field(default_factory=dict)
    assets: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def named(cls, folder_or_name: str) -> Self:
        """The design in a folder, or a built-in one."""
        from diploma_format.render import BUILT_IN, MAX_ASSET_BYTES

        path = Path(folder_or_name)
        path = path if path.is_file() else path / SETTINGS_FILE
        if not path.exists():
            if folder_or_name in BUILT_IN:
                return cls({"base": folder_or_name})
            raise BadDesign(f"There is no {path}. The built-in designs are {', '.join(BUILT_IN)}.")
        settings = parse_settings(read_at_most(path, MAX_SETTINGS_BYTES))
        names = _asset_names(settings)
        return cls(settings, {n: read_at_most(path.parent / n, MAX_ASSET_BYTES) for n in names})

    @classmethod
    def unpack(cls, data: bytes) -> Self:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        return cls(parse_settings(files.pop(SETTINGS_FILE)), files)

    def files(self) -> dict[str, bytes]:
        used = {name: self.assets[name] for name in _asset_names(self.settings)}
        return {**used, SETTINGS_FILE: tomli_w.dumps(self.settings).encode()}

    def pack(self) -> bytes:
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w") as archive:
            for name, content in self.files().items():
                archive.writestr(zipfile.ZipInfo(name), content)  # Undated, so it repeats.
        return data.getvalue()

    def write(self, folder: Path) -> None:
        if folder.exists() and any(folder.iterdir()):
            raise Refusal(f"{folder} is not empty. Name a new folder.")
        for name, content in self.files().items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

    def check_settings(self) -> None:
        """Refuse a mistake in the settings, or a file that they name and that is not here."""
        from diploma_format.render import DesignError
        from diploma_format.render.settings import parse

        try:
            parse(self.settings)
        except DesignError as error:
            raise BadDesign(str(error), error.key) from None
        if missing := [name for name in _asset_names(self.settings) if name not in self.assets]:
            raise BadDesign(f"The file {missing[0]!r} is missing.")

    def load(self) -> "Design":
        """Open its images and fonts. If it has any, do so only in the sandbox."""
        from diploma_format.render import Design, DesignError

        try:
            return Design.load(self.settings, self.assets)
        except DesignError as error:
            raise BadDesign(str(error), error.key) from None


def parse_settings(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_SETTINGS_BYTES:
        raise BadDesign(f"{SETTINGS_FILE} is over {MAX_SETTINGS_BYTES:,} bytes.")
    try:
        utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        return tomllib.loads(data.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError:
        raise BadDesign(f"Save {SETTINGS_FILE} as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise BadDesign(f"{SETTINGS_FILE} has a mistake: {error}.") from None


def _asset_names(settings: Mapping[str, Any]) -> list[str]:
    from diploma_format.render import DesignError, asset_names

    try:
        names = asset_names(settings)
    except DesignError as error:
        raise BadDesign(str(error), error.key) from None
    for name in names:
        if Path(name).is_absolute() or ".." in Path(name).parts or not name.isprintable():
            raise BadDesign(f"{name!r} must be a file in the design's own folder.")
    return names
