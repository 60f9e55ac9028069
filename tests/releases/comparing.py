"""Compares today's JSON with what an earlier release gave."""


def differences(recorded, today, where=""):
    """Yield a sentence for each value that is missing or changed. Further keys are allowed."""
    if isinstance(recorded, dict) and isinstance(today, dict):
        for key, value in recorded.items():
            if key in today:
                yield from differences(value, today[key], f"{where}/{key}")
            else:
                yield f"{where}/{key} is missing"
    elif isinstance(recorded, list) and isinstance(today, list) and len(recorded) == len(today):
        for position, pair in enumerate(zip(recorded, today, strict=True)):
            yield from differences(*pair, f"{where}/{position}")
    elif type(recorded) is not type(today) or recorded != today:
        yield f"{where} was {recorded!r}, and is now {today!r}"
