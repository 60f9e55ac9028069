"""What only the page does: privacy, the two steps, saving, and accessibility."""

import json
import threading
from contextlib import contextmanager

import pytest
from playwright.sync_api import Error, expect

from diploma_format import read_diploma
from diploma_format.render import Renderer
from diploma_format.translation import speaking
from registry_contract.artifacts.selectors import VIEWS
from tests.browser import serious_findings
from tests.proxy import error, proxy
from tests.verifier.standalone.cases import OTHER_ADDRESS
from tests.verifier.standalone.verifiers import Choice, written
from verifier import verify_all
from verifier.languages import load
from verifier.report import headline
from verifier.standalone import build_page
from verifier.syncing import sync
from verifier.trust import TrustedRegistry, trust_document


def drop(page, selector, files):
    """As from a file manager. A scripted event would not show what the browser itself does."""
    paths = [str(written(page.path.parent / name, data)) for name, data in files.items()]
    page.tab.locator(selector).scroll_into_view_if_needed()
    box = page.tab.locator(selector).bounding_box()
    data = {"items": [], "files": paths, "dragOperationsMask": 1}
    devtools = page.tab.context.new_cdp_session(page.tab)
    for step in ("dragEnter", "dragOver", "drop"):
        event = {"type": step, "x": box["x"] + 20, "y": box["y"] + 20, "data": data}
        devtools.send("Input.dispatchDragEvent", event)


@contextmanager
def requests_of(page):
    seen = []

    def note(request):
        seen.append(request)

    page.tab.on("request", note)
    yield seen
    page.tab.remove_listener("request", note)


@pytest.fixture
def trusted(shared_world):
    world = shared_world
    return TrustedRegistry("Our registry", world.node.chain_id, world.registry.address, [world.url])


def test_no_request_carries_the_file_its_name_or_its_nonce(page, online, genuine):
    with requests_of(page) as requests:
        page.check({"application.pdf": genuine}, online)
    assert page.verdicts() == ["valid"]
    itself, *calls = requests
    assert itself.url == page.path.as_uri()
    assert {call.url for call in calls} == {f"{online.nodes[0]}/"}

    sent = json.dumps([[call.headers, call.post_data] for call in calls])
    diploma = read_diploma(genuine)
    assert diploma.digest.hex() in sent
    record = diploma.record
    for secret in (record.nonce, record.id, record.recipient_name, "application.pdf", "%PDF"):
        assert secret not in sent
        assert secret.encode().hex() not in sent


def test_a_snapshot_needs_no_request_and_says_as_of_when(page, shared_world, genuine, tmp_path):
    snapshot = sync(*shared_world.sources).snapshot
    (tmp_path / "snapshot").write_bytes(snapshot.data)
    with requests_of(page) as requests:
        page.check({"a.pdf": genuine}, Choice(snapshots=[tmp_path / "snapshot"]))
    assert page.verdicts() == ["valid"]
    assert [request.url for request in requests] == [page.path.as_uri()]
    expect(page.tab.locator("#trusted")).to_contain_text(f"as of {snapshot.as_of.time:%Y-%m-%d}")


def test_a_dropped_trust_file_is_never_trusted(page, genuine, trusted):
    forged = {"trust.json": trust_document([trusted])}
    for target, files in [("#trustFile", forged), ("#drop", {**forged, "a.pdf": genuine})]:
        drop(page.open(), target, files)
        expect(page.tab.locator("#status")).to_have_text(
            "Not checked yet. Choose what to trust first."
        )

    page.choose(Choice(trusted.rpc, OTHER_ADDRESS))
    page.tab.get_by_role("button", name="Check now").click()
    assert page.verdicts() == ["not_a_diploma", "untrusted_registry"]


def test_a_change_of_trust_withdraws_the_results_and_asks_nobody(page, online, genuine):
    page.check({"a.pdf": genuine}, online)
    assert page.verdicts() == ["valid"]
    with requests_of(page) as requests:
        page.tab.get_by_label("Nodes").press_sequentially("/v3")
        assert page.verdicts() == []
    assert requests == []


def test_an_answer_that_comes_after_a_change_of_trust_is_dropped(page, online, genuine):
    asked, changed = threading.Event(), threading.Event()

    def stall_the_last_question(request, forward):
        if VIEWS["heldName"] in json.dumps(request):
            asked.set()
            changed.wait(10)
        return forward(request)

    with proxy(online.nodes[0], stall_the_last_question) as node:
        page.open().choose(online._replace(nodes=[node.url])).add({"a.pdf": genuine})
        assert asked.wait(10)
        page.tab.get_by_label("Registry address").fill(OTHER_ADDRESS)
        with page.tab.expect_request_finished(lambda r: VIEWS["heldName"] in r.post_data):
            changed.set()
    page.tab.evaluate("new Promise(requestIdleCallback)")
    assert page.verdicts() == []
    expect(page.tab.locator("#status")).to_have_text("1 file to check with this choice.")


@pytest.mark.parametrize("hiccup", [lambda r: error(r, "header not found"), lambda r: (429, "")])
def test_one_hiccup_of_a_node_does_not_cost_the_answer(page, online, genuine, hiccup):
    faults = [hiccup]

    def once(request, forward):
        return (
            faults.pop()(request)
            if faults and request["method"] == "eth_call"
            else forward(request)
        )

    with proxy(online.nodes[0], once) as node:
        page.check({"a.pdf": genuine}, online._replace(nodes=[node.url]))
        assert (page.verdicts(), faults) == (["valid"], [])


def test_nothing_is_remembered(page, online, genuine):
    page.check({"a.pdf": genuine}, online)
    page.tab.reload()
    expect(page.tab.locator("#trusted")).to_have_text("Choose a trust file.")
    assert page.tab.evaluate("localStorage.length + sessionStorage.length") == 0


def test_built_in_registries_are_shown_and_work_by_keyboard(page, trusted, genuine, tmp_path):
    name = "</script><!-- $script <b>Ours</b>"
    (tmp_path / "ours.html").write_bytes(build_page([trusted._replace(name=name)]))
    (tmp_path / "a.pdf").write_bytes(genuine)
    tab = page.open(tmp_path / "ours.html").tab
    expect(tab.locator("#trusted")).to_contain_text(f"{name}Registry {trusted.registry.lower()}")

    with tab.expect_file_chooser() as chooser:
        for key in ["Tab", "Tab", "Enter"]:
            tab.keyboard.press(key)
    chooser.value.set_files(tmp_path / "a.pdf")
    expect(tab.locator("#status")).to_have_text("1 file: 1 valid.")


def test_the_issued_file_is_saved_from_an_altered_one(page, shared_world, online):
    issued = shared_world.diploma(size=2, render=Renderer().render)
    page.check({"Économie.pdf": issued.replace(b"\n", b"\r\n")}, online)
    with page.tab.expect_download() as download:
        page.tab.get_by_role("button", name="Save the issued file").click()
    assert download.value.suggested_filename == "Économie.recovered.pdf"
    assert download.value.path().read_bytes() == issued


def test_a_file_that_has_gone_is_undetermined(page, online, genuine, folder):
    assert page.check({"a.pdf": genuine}, online)["a.pdf"].verdict == "valid"
    (folder / "a.pdf").unlink()
    page.tab.get_by_role("button", name="Check again").click()
    assert "could not be read" in page.reports()["a.pdf"].text


def test_a_missing_maximum_age_checks_nothing(page, online, genuine):
    assert "maximum age must be" in page.refusal(online._replace(max_age=""))
    assert page.add({"a.pdf": genuine}).verdicts() == []


def test_the_page_cannot_turn_text_into_markup(page):
    with pytest.raises(Error, match="TrustedHTML"):
        page.open().tab.evaluate("document.body.innerHTML = '<b>'")


@pytest.mark.parametrize("width", [320, 1280])
def test_the_page_is_accessible_and_fits(page, shared_world, online, genuine, width):
    page.tab.set_viewport_size({"width": width, "height": 800})
    files = {
        "valid.pdf": shared_world.diploma(recipient_name="W" * 90),
        "altered.pdf": genuine + b" ",
        "newer.pdf": genuine.replace(b"diploma/1", b"diploma/3"),
    }
    page.check(files, online._replace(max_age=30))
    page.tab.get_by_text("Technical details").first.click()
    assert page.tab.evaluate("document.documentElement.scrollWidth") <= width
    assert serious_findings(page.tab) == []


def test_the_page_speaks_the_browsers_language_and_answers_again_in_another(
    page, online, shared_world
):
    (file, _), tab = shared_world.coded(), page.tab
    page.check({"a.pdf": file, "b.pdf": file[:-200]}, online)
    for code, language in load("verifier.languages").items():
        tab.locator("#language").select_option(code)
        with speaking(language):
            results = list(verify_all([file, file[:-200]], shared_world.sources))
            expect(tab.locator("article > h3")).to_have_text([*map(headline, results)])
        expect(tab.locator("article .message")).to_have_text(
            [(one.code or one).message for one in results]
        )
    assert (tab.title(), tab.inner_text("#status")[:11]) == ("Vérifier un diplôme", "2 fichiers:")
    assert serious_findings(tab) == []

    with tab.context.browser.new_context(locale="de-CH") as swiss:
        (other := swiss.new_page()).goto(page.path.as_uri())
        expect(other.locator("h1")).to_have_text("Urkunde prüfen")
