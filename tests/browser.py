"""Real Chromium, and axe-core's opinion of a page."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

from tests.tools import ROOT, require

_AXE = ROOT / ".tools" / "node_modules" / "axe-core" / "axe.min.js"
_AXE_TAGS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
_GRAVE = ["serious", "critical"]
# A finding has the impact of its rule, so the milder rules need not run.
_RUN_AXE = """([tags, grave]) => {
  const mild = axe._audit.rules.filter(rule => rule.impact && !grave.includes(rule.impact));
  const rules = Object.fromEntries(mild.map(rule => [rule.id, { enabled: false }]));
  const options = { runOnly: tags, rules, resultTypes: ["violations"], preload: false };
  return axe.run(options).then(report => report.violations);
}"""
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    # A page lives for a moment, so helper processes and optimised scripts cost more than they save.
    "--in-process-gpu",
    "--js-flags=--no-opt --no-maglev --no-flush-bytecode --single-threaded-gc",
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


def carry_axe(page):
    """Have axe-core at hand on each page that this tab opens, so that it is compiled only once."""
    if _AXE.exists():
        page.add_init_script(f"window.loadAxe = () => {{{_AXE.read_text(encoding='utf-8')}\n}}")


def serious_findings(page):
    """The page's serious and critical faults of accessibility, as lines to read in a failure."""
    if not _AXE.exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("axe-core is not installed: run make tools")
    if not page.evaluate("Boolean(window.axe ?? (window.loadAxe?.(), window.axe))"):
        page.evaluate(_AXE.read_text(encoding="utf-8"))  # A strict CSP would refuse a script tag.
    violations = page.evaluate(_RUN_AXE, [_AXE_TAGS, _GRAVE])
    return [
        f"{violation['id']}: {violation['help']}: {node['html']}"
        for violation in violations
        for node in violation["nodes"]
        if node["impact"] in _GRAVE
    ]
