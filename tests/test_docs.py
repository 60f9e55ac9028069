"""The docs' links lead somewhere, and their Python examples run."""

import re
import sys

import pytest

from diploma_format import read_diploma
from diploma_format.code import Code, links_in
from tests.processes import run
from tests.tools import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def example_in(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)[-1]


def anchors_of(page):
    headings = re.findall("^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings}


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_rendering_example_makes_files_under_the_roots_that_it_prints(tmp_path):
    roots = run(sys.executable, "-c", example_in("python.md"), cwd=tmp_path).split()
    files = [path.read_bytes() for path in tmp_path.glob("*.pdf")]
    found = [
        [read_diploma(one).root.hex(), Code.read(links_in(one)[0]).root("0x" + "11" * 20).hex()]
        for one in files
    ]
    assert found == [roots, roots]


def test_the_clients_example_prints_what_it_says():
    assert run(sys.executable, "-c", example_in("contract.md")).split() == ["ACTIVE", "REVOKED"]
