"""Describes everything that other people's scripts and programs can depend on.

A description is `{section: {name: {"has": [...], "needs": [...]}}}`. A later release may add names
and add to `has`. It may take from `needs`, which lists what a caller must supply.
"""

import argparse
import dataclasses
import enum
import inspect
import json
import os
import re
import runpy
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import partial
from hashlib import sha256
from importlib import import_module
from importlib.resources import files
from unittest.mock import patch

import click

from issuer_app.cli import main
from issuer_app.portal.app import create_app
from tests.releases.running import ROOT, development_chain, output_of, portal_of
from verifier.cli import main as diploma_verify

PUBLIC_MODULES = (
    "diploma_format",
    "diploma_format.render",
    "registry_contract.client",
    "registry_contract.devchain",
    "registry_contract.errors",
    "verifier",
)
_PACKAGES = {name.partition(".")[0] for name in PUBLIC_MODULES}
_METRICS_TOKEN = "a-token-for-the-metrics"
_ASK_WSGI = """
import issuer_app, os, werkzeug.test, wsgi
assert issuer_app.__file__.startswith(os.environ["PYTHONPATH"]), issuer_app.__file__
print(werkzeug.test.Client(wsgi.app).get("/healthz").status_code)
"""


def describe(folder):
    """Today's surface. It makes an installation in `folder` to look at."""
    data = folder / "data"
    output_of(data, "configure", "metrics_token", _METRICS_TOKEN)
    with development_chain() as url, ExitStack() as stack:
        output_of(data, "deploy", "--rpc", url)
        app = stack.enter_context(portal_of(data))
        wsgi = _wsgi(data)
        client = app.test_client()
        routes, metrics = _routes(app), _metrics(client)
        document = client.get("/api/v1/openapi.json").json
    return {
        "commands": {**dict(_click_commands("diploma", main)), **dict(_verifier_commands())},
        "routes": routes,
        "api": dict(_operations(document)),
        "metrics": metrics,
        "settings": {
            line.split()[0]: _entry() for line in output_of(data, "configure").splitlines() if line
        },
        "python": {**dict(_python_names()), "wsgi:app": wsgi},
        "contracts": {name: _contract(name) for name in ("Registry", "Stamps")},
    }


def breaks(recorded, today):
    """Yield a sentence for each way in which one of today's sections would fail an old caller."""
    for name, then in recorded.items():
        if name not in today:
            yield f"{name} is gone"
            continue
        now = today[name]
        yield from (f"{name} lost: {one}" for one in then["has"] if one not in now["has"])
        yield from (f"{name} now needs: {one}" for one in now["needs"] if one not in then["needs"])


def _entry(has=(), needs=()):
    return {"has": sorted(set(has)), "needs": sorted(set(needs))}


def _parameter(names, *, value, many, choices):
    """What a command's argument or option offers, under each of its spellings."""
    for name in names:
        yield f"{name} takes a value" if value else f"{name} is a flag"
        if many:
            yield f"{name} can be repeated"
        yield from (f"{name} can be {choice}" for choice in choices or ())


def _click_commands(name, command):
    context, has, needs = click.Context(command), [], []
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    for one in command.params:
        # An argument goes by its position, since a caller never sees its name.
        names = [f"argument {arguments.index(one) + 1}"] if one in arguments else one.opts
        has += _parameter(
            [*names, *one.secondary_opts],
            value=not getattr(one, "is_flag", False),
            many=one.multiple or one.nargs == -1,
            choices=getattr(one.type, "choices", None),
        )
        has += [f"{names[0]} is read from {one.envvar}"] if one.envvar else []
        needs += names[:1] if one.required else []
    yield name, _entry(has, needs)
    if isinstance(command, click.Group):
        for word in command.list_commands(context):
            yield from _click_commands(f"{name} {word}", command.get_command(context, word))


def _verifier_commands():
    standalone = partial(runpy.run_module, "verifier.standalone", run_name="__main__")
    words = ([], ["confirm"], ["sync"], ["trust"])
    for run in (*(partial(diploma_verify, [*one, "--help"]) for one in words), standalone):
        parser, has, needs = _parser_of(run), [], []
        arguments = [one for one in parser._actions if not one.option_strings]
        for one in parser._actions:
            names = one.option_strings or [f"argument {arguments.index(one) + 1}"]
            many = one.nargs in ("*", "+") or isinstance(one, argparse._AppendAction)
            has += _parameter(names, value=one.nargs != 0, many=many, choices=one.choices)
            # Some versions of argparse call an argument required although it may be empty.
            needs += names[:1] if one.required and one.nargs not in ("*", "?") else []
        yield parser.prog, _entry(has, needs)


def _parser_of(run):
    """The parser that a command builds, caught when it is about to print its help."""
    with (
        patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help,
        patch.object(sys, "argv", ["", "--help"]),
        suppress(SystemExit),
    ):
        run()
    return print_help.call_args.args[0]


def _routes(app):
    methods = {}
    for rule in app.url_map.iter_rules():
        rules = [rule.rule]
        if choice := re.search(r"<any\((.*?)\):\w+>", rule.rule):
            rules = [
                rule.rule.replace(choice[0], one.strip(" \"'")) for one in choice[1].split(",")
            ]
        for one in rules:
            # A variable's name is no part of a URL.
            methods.setdefault(re.sub("<.*?>", "*", one), set()).update(rule.methods)
    return {rule: _entry(methods[rule] - {"HEAD", "OPTIONS"}) for rule in sorted(methods)}


def _operations(document):
    for path, item in document["paths"].items():
        for method, operation in item.items():
            if method == "parameters":
                continue
            has, needs = [], []
            for name, schema, required in _request_parts(document, operation):
                for field, facts, always in _fields(document, schema, name, required):
                    has += facts
                    needs += [field] if always else []
            for status, response in operation["responses"].items():
                for kind, content in _resolved(document, response).get("content", {}).items():
                    name = f"response {status} {kind}"
                    for field, facts, always in _fields(document, content["schema"], name, True):
                        has += [*facts, *[f"{field} is always there"] * always]
            yield f"{method.upper()} {re.sub('{.*?}', '*', path)}", _entry(has, needs)


def _request_parts(document, operation):
    for one in map(partial(_resolved, document), operation.get("parameters", [])):
        if one["in"] != "path":
            yield f"{one['in']} {one['name']}", one["schema"], one.get("required", False)
    body = _resolved(document, operation.get("requestBody", {}))
    for kind, content in body.get("content", {}).items():
        yield f"request {kind}", content["schema"], body.get("required", False)


def _fields(document, schema, name, always):
    """Yield each field's name, what is said of it, and whether it and its parents are required."""
    schema = _resolved(document, schema)
    values = [f"{name} can be {value}" for value in schema.get("enum", [])]
    yield name, [f"{name} is {schema.get('type', 'anything')}", *values], always
    if "items" in schema:
        yield from _fields(document, schema["items"], f"{name}[]", always)
    for key, inner in schema.get("properties", {}).items():
        required = always and key in schema.get("required", [])
        yield from _fields(document, inner, f"{name} {key}", required)


def _resolved(document, node):
    if "$ref" not in node:
        return node
    _, _, kind, name = node["$ref"].split("/")
    return document["components"][kind][name]


def _metrics(client):
    client.get("/healthz")  # Labels show only once a request has been counted.
    text = client.get("/metrics", headers={"Authorization": f"Bearer {_METRICS_TOKEN}"}).text
    metrics = {}
    for name, kind in re.findall(r"^# TYPE (\S+) (\S+)", text, re.M):
        samples = re.findall(rf"^{name}(?:_bucket)?{{(.*)}}", text, re.M)
        labels = re.findall(r'(\w+)="', " ".join(samples))
        metrics[name] = _entry([f"type {kind}", *(f"label {label}" for label in labels)])
    return metrics


def _python_names():
    for module in map(import_module, PUBLIC_MODULES):
        unmarked = [name for name in vars(module) if not name.startswith("_")]
        for name in getattr(module, "__all__", unmarked):
            value, dotted = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                yield from _class(dotted, value)
            else:
                yield dotted, _entry(*_signature(value)) if callable(value) else _entry()
    yield "issuer_app.portal.app.create_app", _entry(*_signature(create_app))


def _class(dotted, cls):
    # What is inherited from the standard library differs between versions of Python.
    ours = [base for base in cls.__mro__ if base.__module__.partition(".")[0] in _PACKAGES]
    members = {name for base in ours for name in vars(base)}
    has, needs = [], []
    if issubclass(cls, enum.Enum):
        has = [f"{one.name} = {one.value!r}" for one in cls]
    elif members & {"__init__", "__new__"}:
        has, needs = _signature(cls)
    if issubclass(cls, Exception):
        has += [f"is caught as {base.__name__}" for base in cls.__mro__[1:-2]]
    if dataclasses.is_dataclass(cls):
        members |= {field.name for field in dataclasses.fields(cls)}
    yield dotted, _entry(has, needs)
    for name in sorted(name for name in members if not name.startswith("_")):
        member = getattr(cls, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        yield f"{dotted}.{name}", _entry(*_signature(member)) if is_method else _entry(["a value"])


def _signature(function):
    has, needs = ["a call"], []
    parameters = inspect.signature(function).parameters.values()
    for position, one in enumerate((one for one in parameters if one.name != "self"), 1):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            has.append(f"{one.kind.description} arguments")
            continue
        if one.kind is not one.KEYWORD_ONLY:
            has.append(f"{one.name} at position {position}")
        if one.kind is not one.POSITIONAL_ONLY:
            has.append(f"{one.name} by keyword")
        if one.default is one.empty:
            needs.append(one.name)
    return has, needs


def _wsgi(data):
    # In a process of its own, because importing it sets up logging.
    environment = {**os.environ, "DIPLOMA_DATA": str(data), "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", _ASK_WSGI]
    status = subprocess.check_output(command, cwd=ROOT, env=environment, text=True, timeout=120)
    return _entry([f"answers /healthz with {status.strip()}"])


def _contract(name):
    artifact = json.loads((files("registry_contract.artifacts") / f"{name}.json").read_bytes())
    code = bytes.fromhex(artifact["bytecode_runtime"].removeprefix("0x"))
    abi = [json.dumps(item, sort_keys=True) for item in artifact["abi"]]
    return _entry([f"runtime bytecode with SHA-256 {sha256(code).hexdigest()}", *abi])
