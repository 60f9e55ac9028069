"""Times as staff give and read them: in a time zone of their own."""

from datetime import UTC, datetime, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from issuer_app.core.errors import Refusal

PASSED = "That release time has passed. Give a later one, or none to tell students at once."

_YEARS = range(2000, 2200)


@cache
def zone_names() -> list[str]:
    """The zones that are named after a place, and UTC."""
    places = (one for one in available_timezones() if "/" in one and not one.startswith("Etc/"))
    return ["UTC", *sorted(places)]


def zone(name: str | None) -> tzinfo:
    """The zone of this name, whatever its case. None means UTC."""
    for known in zone_names():
        if known.casefold() == (name or "UTC").casefold():
            return ZoneInfo(known)
    raise Refusal(f"{name!r} is not a time zone such as Europe/Berlin or UTC.")


def parse(text: str, usual: tzinfo | None) -> datetime:
    """Read an ISO time, with an offset, with a zone's name after it, or else in the `usual` zone.

    None stands for this computer's zone. An hour that the clocks repeat means the later one.
    """
    typed, _, last = text.strip().rpartition(" ")
    if typed and last[0].isalpha():
        usual = zone(last)
    else:
        typed = text.strip()
    try:
        time = datetime.fromisoformat(typed)
    except ValueError:
        what = f"Write {text!r} as a time" if typed else "Give a date and time,"
        raise Refusal(f"{what} such as 2027-07-15 10:00.") from None
    if time.year not in _YEARS:
        raise Refusal(f"Check the year of {text!r}.")
    if time.tzinfo:
        return time.astimezone(UTC)
    return max(time.replace(tzinfo=usual, fold=fold).astimezone(UTC) for fold in (0, 1))


def written(time: datetime, zone_name: str | None) -> str:
    """Write a time for people, such as "15 July 2027, 10:00 (Europe/Berlin)"."""
    local = time.astimezone(zone(zone_name))
    return f"{local.day} {local:%B %Y, %H:%M} ({zone_name or 'UTC'})"


def for_input(time: datetime | None, zone_name: str | None) -> str:
    """Write a time as a browser's field for a date and time wants it."""
    return f"{time.astimezone(zone(zone_name)):%Y-%m-%dT%H:%M}" if time else ""
