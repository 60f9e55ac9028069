"""The options that say whom to trust, which every subcommand shares."""

from __future__ import annotations

import argparse
import os
import re
import sys
from typing import NoReturn

from verifier.facts import Source
from verifier.nodes import Nodes
from verifier.report import harmless
from verifier.rpc import DEFAULT_TIMEOUT
from verifier.trust import read_trust, saved_list_path

_NOTHING_TRUSTED = (
    "Say which registry to trust: --trust FILE, or --rpc URL --registry ADDRESS. "
    "To save the choice, run: diploma-verify trust add FILE, or trust add DOMAIN"
)


class WrongCall(Exception):
    """The command line cannot be carried out as typed."""


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, epilog: str | None = None) -> None:
        super().__init__(
            prog=f"diploma-verify {command}".strip(),
            description=description,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )

    def add_node_options(self) -> None:
        self.add_argument("--trust", metavar="FILE", help="a trust file, instead of the saved list")
        self.add_argument(
            "--rpc",
            metavar="URL",
            nargs="+",
            action="extend",
            default=[],
            help="an Ethereum node; several must agree",
        )
        self.add_argument("--registry", metavar="ADDRESS", help="the registry to trust")
        self.add_argument(
            "--timeout",
            metavar="SECONDS",
            type=seconds,
            default=DEFAULT_TIMEOUT,
            help="how long to wait for a node (default: %(default)g)",
        )

    def error(self, message: str) -> NoReturn:
        raise WrongCall(f"{message} (see {self.prog} --help)")


def seconds(text: str) -> float:
    if not 0 < float(text) <= 3600:
        raise ValueError(text)
    return float(text)


def take_paths(options: argparse.Namespace) -> list[str]:
    """Take back the paths that `--rpc URL...` swallowed because they came after it."""
    paths = [word for word in options.rpc[1:] if "://" not in word]
    options.rpc = [word for word in options.rpc if word not in paths]
    return paths


def trusted_nodes(options: argparse.Namespace) -> list[Nodes]:
    try:
        return _trusted_nodes(options)
    except ValueError as error:
        raise WrongCall(str(error)) from None


def one_registry(options: argparse.Namespace, snapshot: Source | None) -> Nodes:
    """The one trusted registry. Among several, a snapshot may point to its own."""
    trusted = trusted_nodes(options)
    key = snapshot and (snapshot.chain_id, snapshot.registry)
    chosen = [one for one in trusted if (one.chain_id, one.registry) == key] or trusted
    if len(chosen) > 1:
        raise WrongCall("Several registries are trusted. Choose one with --registry.")
    return chosen[0]


def complain(message: str, code: int) -> int:
    without_keys = re.sub(r"(\w+://)(?:[^\s/]*@)?([^\s/?#]*)\S*", r"\1\2", message)
    print(f"diploma-verify: {harmless(without_keys)}", file=sys.stderr)
    return code


def _trusted_nodes(options: argparse.Namespace) -> list[Nodes]:
    if options.rpc and options.registry and not options.trust:
        return [Nodes(options.rpc, options.registry, timeout=options.timeout)]
    path = options.trust or saved_list_path()
    registries = read_trust(path) if options.trust or os.path.exists(path) else []
    if not registries:
        raise WrongCall(_NOTHING_TRUSTED)
    if options.registry:
        registries = [one for one in registries if one.registry == options.registry.lower()]
        if not registries:
            raise WrongCall(f"{path} does not list {options.registry}.")
    if options.rpc:
        registries = [one._replace(rpc=options.rpc) for one in registries]
    return [one.nodes(options.timeout) for one in registries]
