"""The two standalone verifiers, each driven as an employer would, behind one interface."""

import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from verifier.wording import CODE_HEADLINES, HEADLINES

_VERDICTS = {
    headline.upper(): verdict.value
    for headlines in (HEADLINES, CODE_HEADLINES)
    for verdict, headline in headlines.items()
}
_ADVICE = re.compile("^  (Add --recover|If it shows a QR code).*\n", re.MULTILINE)

# Each card as the lines that the command prints.
_READ_CARDS = """cards => cards.map(card => {
  const name = card.querySelector(".name")?.textContent ?? "Code";
  const copy = card.querySelector(".copy") ? "A COPY. " : "";
  const line = one => {
    const text = one.textContent;
    if (one.matches("dt")) return `${text}: ${one.nextElementSibling.textContent}`;
    if (one.matches(".further")) return text.replace(/: .*/, words => words.toUpperCase());
    return one.matches("h4") ? `${text}:` : one.matches(".note") ? `Note: ${text}` : text;
  };
  return [
    `${name}: ${copy}${card.querySelector("h3").textContent.toUpperCase()}`,
    ...Array.from(card.querySelectorAll(".copy, .message, h4, .fields dt, .note, .further"), line),
  ];
})"""


class Choice(NamedTuple):
    """What to trust."""

    nodes: Sequence[str] = ()
    registry: str | None = None
    trust: Path | None = None
    snapshots: Sequence[Path] = ()
    max_age: float | None = None
    timeout: float | None = None


class Report(NamedTuple):
    """All that a person is told about one file."""

    verdict: str
    lines: list[str]

    @property
    def text(self):
        return "\n".join(self.lines)


def written(path, data):
    path.write_bytes(data)
    return path


def _reports(blocks):
    reports = {}
    for first, *lines in blocks:
        name, _, headline = first.partition(": ")
        _, copy, headline = headline.rpartition("A COPY. ")
        verdict = f"copy, {_VERDICTS[headline]}" if copy else _VERDICTS[headline]
        reports[name] = Report(verdict, [" ".join(line.split()) for line in lines])
    return reports


class Pyz:
    def __init__(self, path, folder):
        self.path, self.folder = path, folder

    def run(self, *arguments):
        """With nothing importable but the standard library."""
        command = [sys.executable, "-I", "-S", "-X", "utf8", self.path, *map(str, arguments)]
        return subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8")

    def check(self, files, choice):
        for name, data in files.items():
            written(self.folder / name, data)
        done = self.run(*files, *self._flags(choice))
        assert done.stderr == ""
        blocks = _ADVICE.sub("", done.stdout)
        return _reports(block.splitlines() for block in blocks.split("\n\n")[: len(files)])

    def check_codes(self, links, choice):
        done = self.run(*(f"--code={link}" for link in links), *self._flags(choice))
        assert done.stderr == ""
        blocks = done.stdout.split("\n\n")[: len(links)]
        return [_reports([block.splitlines()])["Code"] for block in blocks]

    def refusal(self, choice):
        done = self.run(self.path, *self._flags(choice))
        assert (done.returncode, done.stdout) == (2, "")
        return done.stderr.removeprefix("diploma-verify: ").replace(f"{self.folder}/", "").strip()

    def _flags(self, choice):
        options = [
            *(("--rpc", url) for url in choice.nodes),
            *(("--snapshot", path) for path in choice.snapshots),
            ("--registry", choice.registry),
            ("--trust", choice.trust),
            ("--max-age", choice.max_age),
            ("--timeout", choice.timeout),
        ]
        return [f"{flag}={value}" for flag, value in options if value is not None]


class Page:
    def __init__(self, tab, path):
        self.tab, self.path = tab, path

    def open(self, path=None):
        self.tab.goto((path or self.path).as_uri())
        return self

    def choose(self, choice):
        source = "snapshot" if choice.snapshots else "file" if choice.trust else "node"
        self.tab.locator(f"[name=source][value={source}]").press("Space")
        if choice.snapshots:
            self.tab.get_by_label("Snapshot file").set_input_files(choice.snapshots)
        if choice.trust:
            self.tab.get_by_label("Trust file", exact=True).set_input_files(choice.trust)
        if choice.max_age is not None or choice.timeout is not None:
            self.tab.get_by_text("More options").press("Enter")
        for label, value in [
            ("Registry address", choice.registry),
            ("Nodes", "\n".join(choice.nodes) or None),
            ("Maximum age", choice.max_age),
            ("Wait for a node", choice.timeout),
        ]:
            if value is not None:
                self.tab.get_by_label(label).fill(str(value))
        return self

    def add(self, files):
        paths = [written(self.path.parent / name, data) for name, data in files.items()]
        self.tab.get_by_label("Choose PDFs").set_input_files(paths)
        self.tab.locator("#status:not(:empty)").wait_for()
        return self

    def reports(self):
        self.tab.locator("#results:not([aria-busy])").wait_for(state="attached")
        return _reports(self.tab.locator("article").evaluate_all(_READ_CARDS))

    def verdicts(self):
        return [report.verdict for report in self.reports().values()]

    def check(self, files, choice):
        return self.open().choose(choice).add(files).reports()

    def check_codes(self, links, choice):
        self.open().choose(choice)
        return [self.paste(link).reports()["Code"] for link in links]

    def paste(self, link):
        field = self.tab.get_by_label("Or paste")
        field.evaluate("(field, text) => { field.value = text; field.form.requestSubmit(); }", link)
        return self

    def refusal(self, choice):
        return self.open().choose(choice).tab.locator("#trusted .error").text_content()
