"""What the code imports is declared."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from tests.processes import run
from tests.tools import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = [*PROJECT["tool"]["importlinter"]["root_packages"], "migrations"]


def plain(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (one.name for one in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_every_library_that_is_imported_is_declared():
    extras = PROJECT["project"]["optional-dependencies"]
    declared = {"vyper", *map(plain, PROJECT["project"]["dependencies"])}  # For `make contract`.
    declared |= {plain(one) for name in extras.keys() - {"dev"} for one in extras[name]}
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    modules = {name.partition(".")[0] for path in files for name in imported_by(path)}
    providers = packages_distributions()
    libraries = modules - sys.stdlib_module_names - set(PACKAGES)
    assert {one for one in libraries if not declared & set(map(plain, providers[one]))} == set()


def test_an_installation_on_another_node_never_loads_py_evm(host):
    script = (
        "import sys; from pathlib import Path; from issuer_app.installation.site import Site;"
        "from issuer_app.portal.app import create_app;"
        "page = create_app(Site(Path(sys.argv[1]))).test_client().get('/schools');"
        "print('North University' in page.text, 'eth' in sys.modules)"
    )
    assert run(sys.executable, "-c", script, host.data).split() == ["True", "False"]
