"""`diploma-verify trust add|list|remove`"""

from __future__ import annotations

import argparse
import os
from collections.abc import Mapping

from registry_contract.urls import check_node_url, node_label
from verifier.cli.options import Parser, WrongCall, take_paths, trusted_nodes
from verifier.report import harmless
from verifier.storage import write_atomically
from verifier.trust import TrustedRegistry, read_trust, saved_list_path, trust_document
from verifier.websites import domain_in, published_trust

_DESCRIPTION = """Keep the list of registries that plain `diploma-verify PDF` trusts.

  add DOMAIN [--rpc URL...]            trust those that a school names on its own website
  add FILE [--rpc URL...]              trust those in a trust file, through these nodes if given
  add --rpc URL... --registry ADDRESS  trust this one, on the chain that the nodes serve
  list
  remove ADDRESS"""


def run(arguments: list[str]) -> int:
    parser = Parser("trust", _DESCRIPTION)
    parser.add_argument("action", choices=["add", "list", "remove"])
    parser.add_argument("subject", nargs="?", metavar="DOMAIN|FILE|ADDRESS")
    parser.add_argument("--name", help="what to call the registry in the list")
    parser.add_node_options()
    options = parser.parse_intermixed_args(arguments)
    options.subject = options.subject or options.trust or next(iter(take_paths(options)), None)

    path = saved_list_path()
    saved = {one.key: one for one in read_trust(path)} if os.path.exists(path) else {}
    if options.action == "add":
        saved.update((one.key, one) for one in _additions(options, saved))
    elif options.action == "remove":
        address = (options.subject or "").lower()
        if all(one.registry != address for one in saved.values()):
            raise WrongCall("Give the address of a registry in the list (see trust list).")
        saved = {key: one for key, one in saved.items() if one.registry != address}
    if options.action != "list":
        os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        write_atomically(path, trust_document([*saved.values()]), 0o600)  # URLs hold API keys.

    print(harmless(f"Trusted registries, in {path}:" if saved else "No registry is trusted."))
    for one in saved.values():
        nodes = ", ".join(map(node_label, one.rpc)) or "no node yet"
        print(harmless(f"  {one.registry} on chain {one.chain_id}, through {nodes}  {one.name}"))
    return 0


def _additions(
    options: argparse.Namespace, saved: Mapping[tuple[int, str], TrustedRegistry]
) -> list[TrustedRegistry]:
    try:
        urls = [check_node_url(url) for url in options.rpc]
    except ValueError as error:
        raise WrongCall(str(error)) from None
    if options.subject:
        return [
            one._replace(name=options.name or one.name, rpc=urls or one.rpc)
            for one in _named_by(options.subject, options.timeout, saved)
        ]
    if not (urls and options.registry):
        raise WrongCall("Give a school's domain, a trust file, or --rpc URL --registry ADDRESS.")
    (nodes,) = trusted_nodes(options)
    state = nodes.pin()
    state.head()  # Fails now, not at the first diploma, if no registry is there.
    return [TrustedRegistry(options.name or "", state.chain_id, nodes.registry, urls)]


def _named_by(
    subject: str, timeout: float, saved: Mapping[tuple[int, str], TrustedRegistry]
) -> list[TrustedRegistry]:
    """The registries in a trust file or, if there is no such file, on a website."""
    domain = None if os.path.isfile(subject) else domain_in(subject)
    if domain is None:
        return read_trust(subject)
    # A node decides verdicts for every school in its registry, so no site replaces one.
    return [
        saved[one.key] if one.key in saved and saved[one.key].rpc else one._replace(name=domain)
        for one in published_trust(domain, timeout)
    ]
