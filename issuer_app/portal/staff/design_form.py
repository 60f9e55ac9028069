"""The portal's design form, whose fields are named after the settings' dotted keys."""

from collections.abc import Mapping
from typing import Any

from issuer_app.designs.bundles import BadDesign, Bundle

SIGNATORIES = 3
TEXT_KEYS = (
    *("base", "paper", "language", "date_format", "code"),
    *(
        f"wording.{name}"
        for name in (
            "heading",
            "opening",
            "award",
            "date_label",
            "id_label",
            "how_to_verify",
            "check_at",
        )
    ),
    *(f"signatories.{n}.{part}" for n in range(SIGNATORIES) for part in ("name", "title")),
)
COLOUR_KEYS = tuple(f"colours.{name}" for name in ("ink", "soft_ink", "accent", "ground"))
NUMBER_KEYS = tuple(f"text_area.{side}" for side in ("left", "top", "right", "bottom"))
FILE_KEYS = (
    *("logo", "background", "fonts.text", "fonts.heading", "fonts.fallback"),
    *(f"signatories.{n}.image" for n in range(SIGNATORIES)),
)


def flattened(settings: Any, prefix: str = "") -> dict[str, Any]:
    if isinstance(settings, list) and prefix != "fields.":
        settings = dict(enumerate(settings))
    if not isinstance(settings, Mapping):
        return {prefix[:-1]: settings}
    parts = (flattened(value, f"{prefix}{key}.") for key, value in settings.items())
    return {key: value for part in parts for key, value in part.items()}


def edited(
    design: Bundle, form: Mapping[str, str], uploads: Mapping[str, tuple[str, bytes]]
) -> Bundle:
    """`design` with the form's values. Settings that the form lacks are kept."""
    flat, assets = flattened(design.settings), dict(design.assets)
    # An empty box means the default, but a line that design.toml left out stays out.
    typed = {key: form.get(key, "").strip() for key in TEXT_KEYS}
    flat.update({key: text or None for key, text in typed.items() if text != flat.get(key)})
    flat.update({key: form.get(key) if "own_colours" in form else None for key in COLOUR_KEYS})
    flat.update({key: _number(key, form.get(key, "")) for key in NUMBER_KEYS})
    flat["fields"] = None if "all_fields" in form else _fields(form.get("fields", ""))
    for key in FILE_KEYS:
        if key in uploads:
            suffix, content = uploads[key]
            flat[key] = key.replace(".", "-") + suffix
            assets[flat[key]] = content
        elif f"remove.{key}" in form:
            flat[key] = None
    return Bundle(_nested({key: value for key, value in flat.items() if value is not None}), assets)


def _nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for key, value in flat.items():
        *path, last = key.split(".")
        table = settings
        for name in path:
            table = table.setdefault(name, {})
        table[last] = value
    if "signatories" in settings:
        settings["signatories"] = [one for _, one in sorted(settings["signatories"].items())]
    return settings


def _number(key: str, text: str) -> float | None:
    try:
        return float(text) if text.strip() else None
    except ValueError:
        raise BadDesign(f"{text!r} is not a number.", key) from None


def _fields(text: str) -> list[dict[str, str]]:
    lines = (line.partition(":") for line in text.splitlines() if line.strip())
    return [
        {"column": "_".join(column.lower().split())}
        | ({"label": label.strip()} if label.strip() else {})
        for column, _, label in lines
    ]
