"""People in Chromium, at a real `diploma serve`."""

import os
import re
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from tests.browser import carry_axe, serious_findings
from tests.forking import forked
from tests.portal import link_in
from tests.servers import eventually, smtp_server
from tests.tools import free_port

expect.set_options(timeout=60_000)

DESKTOP, PHONE = {"width": 1280, "height": 860}, {"width": 360, "height": 740}


class Served:
    def __init__(self, browser, url, mailbox, set_up_link):
        self.browser, self.url, self.mailbox, self.set_up_link = browser, url, mailbox, set_up_link

    def person(self, viewport=DESKTOP):
        return Person(self.browser.new_context(base_url=self.url, viewport=viewport).new_page())

    def link_for(self, address, subject):
        def arrived():
            return [one for one in self.mailbox.to(address) if subject in one["Subject"]]

        return link_in(eventually(arrived)[-1].get_body(["plain"]).get_content())


@contextmanager
def served(host, browser):
    port = free_port()
    url = f"http://localhost:{port}"  # Passkeys need a name, not an IP address.
    with smtp_server() as mailbox:
        host.run("configure", "smtp_url", mailbox.url)
        host.run("configure", "public_url", url)
        with forked("--data", host.data, "serve", f"--port={port}", "--workers=1") as process:
            process.stdout.readline()
            yield Served(browser, url, mailbox, process.stdout.readline().split()[-1])


class Person:
    def __init__(self, page):
        self.page, self.faults = page, []
        carry_axe(page)
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: self.faults.append(error.message))
        page.on(
            "console", lambda line: "Content Security" in line.text and self.faults.append(line)
        )

    def opens(self, url):
        self.page.goto(url)
        return self

    def fills(self, values):
        for label, value in values.items():
            field = self.page.get_by_label(re.compile(f"^{re.escape(label)}"))
            field.set_input_files(value) if isinstance(value, Path) else field.fill(value)
        return self

    def ticks(self, label):
        self.page.get_by_label(label).first.check()
        return self

    def presses(self, name):
        pressable = self.page.locator("a, button, summary")
        pressable.filter(has_text=re.compile(rf"^\s*{re.escape(name)}")).first.click()
        return self

    def downloads(self, name, folder):
        with self.page.expect_download() as download:
            self.presses(name)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def sees(self, text):
        """Also holds the page to axe-core, the content security policy and a phone's width."""
        page = self.page
        expect(page.locator("main")).to_contain_text(text)
        page.wait_for_load_state()
        assert (serious_findings(page), self.faults) == ([], [])
        own_size = page.viewport_size
        for name, size in (("desktop", DESKTOP), ("phone", PHONE)):
            page.set_viewport_size(size)
            assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
            if folder := os.environ.get("SCREENSHOTS"):
                stem = re.sub(r"\W+", "-", text)
                page.screenshot(path=f"{folder}/{name}-{stem}.png", full_page=True)
        page.set_viewport_size(own_size)
        return self
