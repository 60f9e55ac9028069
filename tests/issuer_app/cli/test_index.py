import pkgutil
import sys
from importlib import import_module

from click.testing import CliRunner

from issuer_app import cli
from issuer_app.cli.index import INDEX
from tests.processes import run


def test_the_index_names_every_command_and_its_module():
    found = {
        command.name: name
        for _, name, _ in pkgutil.iter_modules(cli.__path__)
        for command in getattr(import_module(f"issuer_app.cli.{name}"), "COMMANDS", ())
    }
    assert found == {name: module for name, (module, _) in INDEX.items()}


def test_help_lists_the_commands_without_loading_the_database_code():
    script = (
        "import sys; from issuer_app.cli import main;"
        "main(['--help'], standalone_mode=False); print('sqlalchemy' in sys.modules)"
    )
    *listed, loaded = run(sys.executable, "-c", script).splitlines()
    assert ([line.split()[0] for line in listed[-len(INDEX) :]], loaded) == (sorted(INDEX), "False")


def test_a_mistyped_command_gets_a_suggestion():
    outcome = CliRunner().invoke(cli.main, ["isue"])
    assert (outcome.exit_code, "Did you mean 'issue'?" in outcome.output) == (2, True)
