"""From files to results: read them, ask the trusted sources, then decide."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from itertools import islice
from typing import NamedTuple, Union

from diploma_format import MAX_FILE_BYTES, Diploma, FormatError, read_diploma
from verifier.facts import Facts, Source
from verifier.gathering import gather
from verifier.repairs import repairs
from verifier.results import Result, Verdict
from verifier.verdicts import DEFAULT_MAX_AGE, Evidence, decide

File = Union[bytes, str, "os.PathLike[str]"]
_Reading = Union[Diploma, FormatError]

_FILES_PER_ROUND = 500
MAY_BE_A_COPY = (Verdict.NOT_A_DIPLOMA, Verdict.NOT_REGISTERED)


class _Examined(NamedTuple):
    name: str | None
    again: File
    """From where to read it a second time. Only the bytes of a pipe are kept."""
    reading: _Reading
    error: OSError | None = None


def verify(
    file: File,
    sources: Sequence[Source],
    *,
    max_age: timedelta = DEFAULT_MAX_AGE,
    scan: bool = False,
) -> Result:
    """Check one file, given as its bytes or its path. Every failure is a verdict.

    A file that was not issued is searched for a code's link, and with `scan` for a QR code too.
    """
    return next(verify_all([file], sources, max_age=max_age, scan=scan))


def verify_all(
    files: Iterable[File],
    sources: Sequence[Source],
    *,
    max_age: timedelta = DEFAULT_MAX_AGE,
    scan: bool = False,
) -> Iterator[Result]:
    """Check many files, in order, with a few requests for each few hundred."""
    remaining = iter(files)
    while batch := [_examine(file) for file in islice(remaining, _FILES_PER_ROUND)]:
        evidence = gather([one.reading for one in batch], sources)
        readings = [_repairs_of(one.again, own) for one, own in zip(batch, evidence)]
        of_repairs = iter(gather([one for each in readings for one in each], sources))
        now = datetime.now(timezone.utc)
        for (name, again, _, error), own, its_readings in zip(batch, evidence, readings):
            if error:
                cause = f"The file could not be read: {error.strerror}."
                yield Result(Verdict.UNDETERMINED, cause, file=name)
                continue
            repaired = list(islice(of_repairs, len(its_readings)))
            result = decide(own, repaired, now, max_age)._replace(file=name)
            if result.verdict in MAY_BE_A_COPY:
                from verifier.copies import with_codes  # Kept out of an ordinary start-up.

                with suppress(OSError):
                    result = with_codes(result, _read(again), sources, max_age, scan)
            yield result


def recover(file: File, result: Result) -> bytes:
    """The issued file inside one whose `result` is `altered`."""
    issued_digest = result.original and result.original.digest
    for repaired in repairs(_read(file)):
        reading = _reading(repaired)
        if isinstance(reading, Diploma) and reading.digest.hex() == issued_digest:
            return repaired
    raise ValueError("No issued file can be recovered from this one.")


def _read(file: File) -> bytes:
    if isinstance(file, bytes):
        return file
    with open(file, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size or MAX_FILE_BYTES  # A pipe has no size.
        return stream.read(min(size, MAX_FILE_BYTES) + 1)


def _examine(file: File) -> _Examined:
    name = None if isinstance(file, bytes) else os.fspath(file)
    try:
        data = _read(file)
    except OSError as error:
        return _Examined(name, b"", FormatError(), error)
    again = name if name and os.path.isfile(name) else data
    return _Examined(name, again, _reading(data))


def _repairs_of(file: File, own: Evidence) -> list[_Reading]:
    """Read the file's possible repairs, unless it was issued as it stands."""
    if not (isinstance(own.facts, Facts) and own.facts.root.issued_at):
        with suppress(OSError):
            return list(map(_reading, repairs(_read(file))))
    return []


def _reading(data: bytes) -> _Reading:
    try:
        return read_diploma(data)
    except FormatError as error:
        return type(error)(str(error))  # Without the traceback, which holds the bytes.
