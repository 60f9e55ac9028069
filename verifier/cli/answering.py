"""Checking what the command was given, and writing each answer as it will be printed."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from verifier.checking import recover, verify_all
from verifier.facts import Source, Unavailable
from verifier.report import describe, harmless, in_brief
from verifier.results import Result, Verdict

_FILES_IN_A_PART = 250
_MANY_FILES = 4 * _FILES_IN_A_PART
_PARTS_THAT_COUNT = 8  # That makes at most four processes, each with a copy of the snapshots.


class Answer(NamedTuple):
    text: str
    verdict: Verdict
    brief: str
    """What a tally counts it as."""


def answers(
    options: argparse.Namespace, sources: Sequence[Source], files: list[str]
) -> Iterator[Answer]:
    if options.code:
        from verifier.codes import verify_codes

        for result in verify_codes(options.code, sources, options.max_age):
            yield _answer(options, result)
    # Not with nodes, which limit their requests, and only where a process can be forked.
    if options.snapshot and len(files) >= _MANY_FILES and sys.platform == "linux":
        yield from _on_all_cores(options, sources, files)
    else:
        yield from _of_files(options, sources, files)


def _on_all_cores(
    options: argparse.Namespace, sources: Sequence[Source], files: list[str]
) -> Iterator[Answer]:
    from concurrent.futures.process import BrokenProcessPool

    from verifier.processes import on_all_cores

    parts = [files[at : at + _FILES_IN_A_PART] for at in range(0, len(files), _FILES_IN_A_PART)]
    work = partial(_of_part, options, sources)
    try:
        for part in on_all_cores(work, parts, min(len(parts), _PARTS_THAT_COUNT)):
            yield from part
    except BrokenProcessPool:
        raise Unavailable("A helper process was killed, so not all files were checked.") from None


def _of_part(
    options: argparse.Namespace, sources: Sequence[Source], files: list[str]
) -> list[Answer]:
    return list(_of_files(options, sources, files))


def _of_files(
    options: argparse.Namespace, sources: Sequence[Source], files: list[str]
) -> Iterator[Answer]:
    results = verify_all(files, sources, max_age=options.max_age, scan=not options.no_scan)
    return (_answer(options, result) for result in results)


def _answer(options: argparse.Namespace, result: Result) -> Answer:
    recovered = _write_original(result) if options.recover and result.original else None
    if options.json:
        text = json.dumps({**result.to_json(), "recovered": recovered})
    else:
        advice = _advice(result, recovered)
        text = describe(result) + (f"\n  {harmless(advice)}" if advice else "")
    return Answer(text, result.verdict, in_brief(result))


def _advice(result: Result, recovered: str | None) -> str | None:
    if recovered:
        return f"The issued file is now in {recovered}."
    if result.original:
        return "Add --recover to write the issued file."
    if result.verdict is Verdict.NOT_A_DIPLOMA and not (result.codes or result.of_code):
        from verifier import scanning

        if not scanning.is_installed():
            return (
                "If it shows a QR code, give its link with --code. To have codes read from scans, "
                f"run: pip install {scanning.PACKAGES}"
            )
    return None


def _write_original(result: Result) -> str:
    """Write beside the altered file, over nothing."""
    path = str(result.file)
    original, stem, number = recover(path, result), os.path.splitext(path)[0], 1
    while True:
        target = f"{stem}.recovered{f'-{number}' if number > 1 else ''}.pdf"
        try:
            with open(target, "xb") as stream:
                stream.write(original)
        except FileExistsError:
            number += 1
        else:
            return target
