import subprocess
import sys
from zipfile import ZipFile

import pytest

from tests.tools import ROOT
from verifier.standalone import build_page, build_pyz


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)


def test_the_command_writes_the_same_bytes_as_any_other_build(tmp_path):
    assert python("-S", "-m", "verifier.standalone", tmp_path / "out").returncode == 0
    assert (tmp_path / "out" / "verify.html").read_bytes() == build_page()
    pyz = tmp_path / "out" / "diploma-verify.pyz"
    assert pyz.read_bytes() == build_pyz()
    assert {entry.date_time for entry in ZipFile(pyz).infolist()} == {(1980, 1, 1, 0, 0, 0)}
    assert b"usage: diploma-verify" in subprocess.check_output([pyz, "--help"])


def test_the_command_explains_a_missing_trust_file(tmp_path):
    done = python("-m", "verifier.standalone", tmp_path, "--trust", tmp_path / "none.json")
    assert done.returncode == 2
    assert "Cannot read the trust file" in done.stderr


def test_importing_the_verifier_does_not_load_the_builders():
    loaded = python("-c", "import sys, verifier.cli.check; print(*sys.modules)").stdout.split()
    assert "verifier" in loaded
    assert "verifier.standalone" not in loaded


def test_the_pyz_holds_only_modules_that_its_commands_load(pyz):
    program = (
        f"import sys; sys.path.insert(0, {str(pyz.path)!r}); import verifier.cli as cli\n"
        "for name in ['check', *cli._SUBCOMMANDS.values()]: __import__('verifier.cli.' + name)\n"
        "import verifier.copies, verifier.processes\n"
        "for module in sys.modules.values(): print(getattr(module, '__file__', ''))"
    )
    loaded = python("-I", "-S", "-c", program).stdout.splitlines()
    unused = [name for name in ZipFile(pyz.path).namelist() if f"{pyz.path}/{name}" not in loaded]
    assert unused == ["__main__.py", "verifier/scanner.py"]  # Each runs as a process.


@pytest.mark.parametrize(
    ("code", "change"),
    [(0, b"diploma/1"), (1, b"diploma/0"), (3, b"diploma/3")],
)
def test_the_pyz_exits_with_the_verdict(pyz, shared_world, genuine, code, change):
    (pyz.folder / "a.pdf").write_bytes(genuine.replace(b"diploma/1", change))
    assert pyz.run("a.pdf", *shared_world.flags).returncode == code


def test_the_pyz_writes_and_confirms_a_snapshot(pyz, shared_world):
    assert pyz.run("sync", "--out", "snapshot", *shared_world.flags).returncode == 0
    assert "is genuine" in pyz.run("confirm", "snapshot", *shared_world.flags).stdout
