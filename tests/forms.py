"""A page's forms, read and sent as a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser


@dataclass
class Control:
    tag: str
    attributes: dict
    text: str = ""
    options: list = field(default_factory=list)

    @property
    def value(self):
        if self.tag == "select":
            chosen = [one for one in self.options if "selected" in one.attributes]
            return (chosen or self.options)[0].value
        return self.attributes.get("value", self.text if self.tag != "input" else "")


@dataclass
class Form:
    attributes: dict
    controls: list = field(default_factory=list)

    def button(self, label):
        buttons = (one for one in self.controls if one.tag == "button")
        shown = (one for one in buttons if "aria-hidden" not in one.attributes)
        return next((one for one in shown if " ".join(one.text.split()).startswith(label)), None)

    def values(self, button, labelled):
        """What is sent with this button. `labelled` gives new values by the controls' ids."""
        sent = {}
        for one in self.controls:
            kind, name = one.attributes.get("type"), one.attributes.get("name")
            off = kind in ("checkbox", "radio") and "checked" not in one.attributes
            if name and kind != "file" and not off and (one.tag != "button" or one is button):
                typed = labelled.get(one.attributes.get("id"), one.value)
                sent.setdefault(name, []).append(typed or "y" * (kind == "checkbox"))
        return sent


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.forms, self.labels, self._open = [], [], None
        self.feed(html)

    def id_of(self, label):
        return next(one.attributes["for"] for one in self.labels if one.text.startswith(label))

    def handle_starttag(self, tag, attributes):
        control = Control(tag, dict(attributes))
        if tag == "form":
            self.forms.append(Form(control.attributes))
        elif tag == "label":
            self.labels.append(control)
        elif tag == "option":
            self.forms[-1].controls[-1].options.append(control)
        elif tag in ("input", "select", "textarea", "button") and self.forms:
            self.forms[-1].controls.append(control)
        if tag in ("label", "option", "textarea", "button"):
            self._open = control

    def handle_endtag(self, tag):
        if self._open and self._open.tag == tag:
            self._open = None

    def handle_data(self, data):
        if self._open:
            self._open.text += data
