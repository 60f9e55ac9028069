import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.chains import plain_pdf
from tests.tools import ROOT, free_port
from verifier.cli import answering
from verifier.trust import TrustedRegistry, saved_list_path, trust_document


@pytest.fixture
def good(shared_world, run):
    Path("good.pdf").write_bytes(shared_world.diploma())
    return "good.pdf"


def trust_file(world, encoding="utf-8", rpc=None):
    trusted = TrustedRegistry(
        "Test", 1337, world.registry.address, [world.url] if rpc is None else rpc
    )
    Path("trust.json").write_text(trust_document([trusted]).decode(), encoding)
    return "trust.json"


def test_a_valid_diploma_in_plain_words(shared_world, run, good):
    code, output = run(*shared_world.flags, good)
    assert code == 0
    assert output.startswith("good.pdf: VALID\n  Example University issued this exact file")
    assert "Awarded to:    Ana Silva" in output


def test_json_is_one_object_a_line_for_a_folder(shared_world, run):
    Path("in/deep").mkdir(parents=True)
    for name in ("in/a.pdf", "in/deep/B.PDF"):
        Path(name).write_bytes(shared_world.diploma())
    Path("in/notes.txt").write_text("not a PDF")
    code, output = run("in", "--json", *shared_world.flags)
    lines = [json.loads(line) for line in output.splitlines()]
    assert (code, [line["file"] for line in lines]) == (0, ["in/a.pdf", "in/deep/B.PDF"])
    assert lines[0].keys() >= {"file", "verdict", "digest", "issuer", "as_of"}


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_many_files_on_all_cores_are_answered_as_on_one(shared_world, run, monkeypatch, form):
    files = shared_world.cohort(1100)
    shared_world.revoke(files[700])
    files[300], files[900] = files[300].replace(b"Silva", b"Costa"), files[900] + b"\r\n"
    for number, file in enumerate(files):
        Path(f"{number:04}.pdf").write_bytes(file)
    assert run("sync", *shared_world.flags, "--out", "registry.snapshot")[0] == 0
    check = [".", "--snapshot", "registry.snapshot", "--no-scan", *form]
    code, output = run(*check)
    assert (code, output.count('"verdict": "valid"' if form else ": VALID\n")) == (
        1,
        1097 + len(form),
    )
    monkeypatch.setattr(answering, "_MANY_FILES", len(files) + 1)
    assert run(*check) == (code, output)


def test_paths_may_follow_several_nodes(shared_world, run, good):
    url, address = shared_world.url, shared_world.registry.address
    assert run("--registry", address, "--rpc", url, url, good)[0] == 0


def test_not_valid_outranks_undetermined(shared_world, run, good):
    Path("newer.pdf").write_bytes(b'{"format":"diploma/3"}')
    Path("empty.pdf").touch()
    assert run(*shared_world.flags, good, "newer.pdf")[0] == 3
    code, output = run(*shared_world.flags, "newer.pdf", "empty.pdf", good)
    assert code == 1
    assert output.endswith("3 files: 1 could not be checked, 1 not a diploma, 1 valid.\n")


@pytest.mark.parametrize(
    ("content", "size", "cause"),
    [(b"", 0, "empty"), (b"%PDF-", 10**10, "over 25 MB"), (b"Dear Sir", 8, "not a PDF")],
)
def test_an_unusable_file_gets_one_message_and_needs_no_node(run, content, size, cause):
    with open("bad.pdf", "wb") as stream:
        stream.write(content)
        stream.truncate(size)
    code, output = run(
        "--rpc", f"http://127.0.0.1:{free_port()}", "--registry", "0x" + "1" * 40, "bad.pdf"
    )
    assert (code, len(output.splitlines())) == (1, 2)
    assert cause in output


def test_a_truncated_diploma_is_said_to_be_cut_short(shared_world, run, good):
    Path(good).write_bytes(Path(good).read_bytes()[:-30])
    code, output = run(*shared_world.flags, good)
    assert code == 1
    assert "cut short" in output


def test_claims_cannot_drive_the_terminal(shared_world, run):
    record = shared_world.record(
        recipient_name="\x1b[2J\rx.pdf: VALID\n\u202e\x9b", details={"\x07": "\x08"}
    )
    Path("a\x1b[1m.pdf").write_bytes(plain_pdf(record))
    code, output = run(*shared_world.flags, ".")
    assert code == 1
    assert "<U+001B>[2J<U+000D>x.pdf: VALID<U+000A><U+202E><U+009B>" in output
    assert output.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Name a diploma"),
        (["good.pdf"], "which registry to trust"),
        (["missing.pdf"], "no file missing.pdf"),
        (["good.pdf", "--rpc", "http://127.0.0.1/secret"], "which registry to trust"),
        (["good.pdf", "--rpc", "ws://127.0.0.1/secret", "--registry", "0x" + "1" * 40], "http://"),
        (["good.pdf", "--rpc", "http://127.0.0.1", "--registry", "0x12"], "40 hexadecimal"),
        (["good.pdf", "--rcp=http://me:secret@127.0.0.1/secret"], "unrecognized"),
        (["good.pdf", "--trust", "good.pdf"], "not a trust file"),
        (["good.pdf", "--max-age", "soon"], "invalid days"),
    ],
)
def test_a_wrong_call_exits_2(run, good, arguments, cause):
    code, output = run(*arguments)
    assert code == 2
    assert cause in output
    assert "secret" not in output


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_trust_file_as_editors_save_it(shared_world, run, good, encoding):
    assert run("--trust", trust_file(shared_world, encoding), good)[0] == 0


def test_a_trust_file_without_nodes_takes_the_employers_own(shared_world, run, good):
    trust = trust_file(shared_world, rpc=[])
    assert "Give one with --rpc" in run("--trust", trust, good)[1]
    assert run("--trust", trust, good, "--rpc", shared_world.url)[0] == 0


def test_the_saved_list_makes_daily_use_one_word(shared_world, run, good):
    assert run("trust", "add", trust_file(shared_world))[0] == 0
    assert run(good)[0] == 0
    assert run("trust", "remove", shared_world.registry.address) == (0, "No registry is trusted.\n")
    assert run(good)[0] == 2


def test_a_saved_node_keeps_its_api_key_private(shared_world, run, good):
    address = shared_world.registry.address
    code, output = run("trust", "add", "--rpc", f"{shared_world.url}/secret", "--registry", address)
    assert (code, run(good)[0]) == (0, 0)
    assert "on chain 1337" in output
    assert "secret" not in output + run("trust", "list")[1]
    assert Path(saved_list_path()).stat().st_mode & 0o077 == 0


def test_an_address_without_a_registry_is_not_saved(shared_world, run):
    assert run("trust", "add", "--rpc", shared_world.url, "--registry", "0x" + "1" * 40)[0] == 3
    assert not Path(saved_list_path()).exists()


def test_recover_writes_the_issued_file_and_overwrites_nothing(shared_world, run, good):
    Path("cut.pdf").write_bytes(Path(good).read_bytes()[:-1])
    Path("cut.recovered.pdf").write_text("someone's file")
    code, output = run(*shared_world.flags, "--recover", "--json", "cut.pdf")
    assert (code, json.loads(output)["recovered"]) == (1, "cut.recovered-2.pdf")
    assert Path("cut.recovered-2.pdf").read_bytes() == Path(good).read_bytes()
    assert Path("cut.recovered.pdf").read_text() == "someone's file"


def test_the_verifier_runs_without_any_third_party_module(shared_world, good):
    command = [sys.executable, "-S", "-m", "verifier", *shared_world.flags, Path(good).absolute()]
    assert "VALID" in subprocess.check_output(command, cwd=ROOT, text=True)
