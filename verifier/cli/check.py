"""`diploma-verify FILE...` and `diploma-verify --code LINK`"""

from __future__ import annotations

import argparse
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from verifier import wording
from verifier.cli.answering import answers
from verifier.cli.options import Parser, WrongCall, complain, take_paths, trusted_nodes
from verifier.facts import Source
from verifier.results import Verdict, exit_code
from verifier.verdicts import DEFAULT_MAX_AGE

_PICTURES = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff")
_EPILOG = """other commands:
  trust add|list|remove  keep the saved list of trusted registries
  sync                   write or update a snapshot, for checking offline
  confirm                check a snapshot that someone gave you

exit codes:
  0 all valid   1 one is not valid   2 wrong call   3 one could not be checked"""


def run(arguments: list[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)
    paths = [*options.files, *take_paths(options)]
    if not paths and not options.code:
        raise WrongCall("Name a diploma to check (see diploma-verify --help).")
    files, sources = list(_files(paths)), _sources(options)

    verdicts: list[Verdict] = []
    tally: Counter[str] = Counter()
    for text, verdict, brief in answers(options, sources, files):
        print("\n" * bool(verdicts and not options.json) + text)
        verdicts.append(verdict)
        tally[brief] += 1
    if len(verdicts) > 1 and not options.json:
        counts = ", ".join(f"{count} {what}" for what, count in tally.items())
        print(f"\n{len(verdicts)} {'checked' if options.code else 'files'}: {counts}.")
    return exit_code(verdicts)


def days(text: str) -> timedelta:
    if text == "any":
        return timedelta.max
    if not 0 <= float(text) <= timedelta.max.days:
        raise ValueError(text)
    return timedelta(days=float(text))


def _parser() -> Parser:
    parser = Parser("", "Check that diplomas were issued and have not been revoked.", _EPILOG)
    parser.add_argument(
        "files", metavar="FILE", nargs="*", help="a diploma, a scan or photo, or a folder of PDFs"
    )
    parser.add_argument(
        "--code",
        metavar="LINK",
        action="append",
        help="check the link from a diploma's QR code, or its digits; put it in quotes",
    )
    parser.add_argument("--no-scan", action="store_true", help="do not look for QR codes in files")
    parser.add_node_options()
    parser.add_argument(
        "--snapshot",
        metavar="FILE",
        action="append",
        help="check offline, trusting this snapshot; repeat it for several registries",
    )
    parser.add_argument(
        "--max-age",
        metavar="DAYS",
        type=days,
        default=DEFAULT_MAX_AGE,
        help=f"the oldest answer to accept, or 'any' (default: {DEFAULT_MAX_AGE.days})",
    )
    parser.add_argument(
        "--recover",
        action="store_true",
        help="for an altered NAME.pdf, write the issued file as NAME.recovered.pdf",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    return parser


def _sources(options: argparse.Namespace) -> Sequence[Source]:
    if not options.snapshot:
        return trusted_nodes(options)
    if options.trust or options.rpc or options.registry:
        raise WrongCall("--snapshot goes without --trust, --rpc and --registry.")
    from verifier.snapshot import Snapshot

    # Of two snapshots of one registry, the older could hide a revocation.
    return sorted(map(Snapshot.load, options.snapshot), key=lambda one: one.as_of, reverse=True)


def _files(paths: list[str]) -> Iterator[str]:
    for path in paths:
        if os.path.isdir(path):
            yield from _folder(path)
        elif os.path.exists(path):
            yield path
        elif "://" in path:
            raise WrongCall("To check a link, put --code before it.")
        else:
            raise WrongCall(f"There is no file {path}.")


def _folder(path: str) -> list[str]:
    def stop(error: OSError) -> None:
        raise error  # A folder that is silently skipped would pass as all valid.

    every = sorted(
        os.path.join(folder, name)
        for folder, _, names in os.walk(path, onerror=stop)
        for name in names
        if not name.startswith("._")  # macOS's side files.
    )
    found = [one for one in every if one.lower().endswith(".pdf")]
    if pictures := sum(one.lower().endswith(_PICTURES) for one in every):
        left = wording.count(pictures, "picture")
        complain(f"Left out {left} in {path}. To check a scan or photo, name its file.", 0)
    if not found:
        raise WrongCall(f"There is no PDF in {path}.")
    return found
