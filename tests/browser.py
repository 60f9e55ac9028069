"""Real Chromium, and axe-core's opinion of a page."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tests.tools import ROOT, require

_AXE = ROOT / ".tools" / "node_modules" / "axe-core" / "axe.min.js"
_AXE_TAGS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def chromium():
    """A headless browser. A thread can have one at a time, so hold it no longer than a module."""
    # The shell is the same engine without the rest of the browser, and much lighter.
    path = shutil.which("chromium-headless-shell") or require("chromium")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_QUIET) as browser,
    ):
        yield browser


def serious_findings(page):
    """The page's serious and critical faults of accessibility, as lines to read in a failure."""
    if not _AXE.exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("axe-core is not installed: run make tools")
    page.evaluate(_AXE.read_text(encoding="utf-8"))  # A strict CSP would refuse a script tag.
    report = page.evaluate(
        "tags => axe.run({ runOnly: tags, resultTypes: ['violations'], preload: false })", _AXE_TAGS
    )
    return [
        f"{violation['id']}: {violation['help']}: {node['html']}"
        for violation in report["violations"]
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
