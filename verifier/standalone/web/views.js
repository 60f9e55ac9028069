// Results and sources as elements. All text passes through `element`, and so stays text.

import { recover } from "./checking.js";
import { _ } from "./language.js";
import { aboutCopy, harmless, headline, sections, technicalRows } from "./report.js";
import * as wording from "./wording.js";

const DOWNLOAD_MILLISECONDS = 60_000;

export function resultCard(result) {
  const [first = result, ...further] = result.codes ?? [];
  const photo = result.verdict === "not_a_diploma" && !first.ofCode;
  const camera = _("This page reads no pictures. If the file shows a QR code, point a phone at that.");
  return element(
    `article.card.verdict.${first.verdict}${first.ofCode ? ".of-code" : ""}`,
    element("h3", headline(result)),
    result.file && element("p.hint.name", element("bdi", result.file.name)),
    first !== result && element("p.notice.copy", aboutCopy(result)),
    ...answer(first),
    ...further.flatMap((code) => [
      element("h3.further", _("Another code in it: {verdict}", { verdict: headline(code) })),
      ...answer(code),
    ]),
    photo && element("p.advice", camera),
    element("p.hint.checked", _("Checked on {time}.", { time: wording.minute(Date.now() / 1000) })),
  );
}

function answer(result) {
  const technical = [...technicalRows(result)];
  return [
    element("p.message", result.message),
    result.original && recoveryButton(result),
    ...sections(result).flatMap(([heading, pairs]) => [
      heading && element("h4", heading),
      rows(heading ? "dl.fields" : "dl.fields.award", pairs),
    ]),
    ...result.notes.map((note) => element("p.notice.note", note)),
    technical.length > 0 &&
      element("details", element("summary", _("Technical details")), rows("dl", technical)),
  ];
}

export function trustedSources(sources) {
  return element(
    "div.trusted",
    element("h3", _("You are trusting")),
    element("ul", ...sources.map(sourceItem)),
  );
}

export function notice(text, { error }) {
  return element(error ? "p.notice.error" : "p.notice", text);
}

function sourceItem(source) {
  const chain = source.chainId;
  const where = chain === null ? _("on the nodes' chain") : _("on chain {chain}", { chain });
  return element(
    "li",
    source.name && element("strong", element("bdi", source.name)),
    element("p", _("Registry"), " ", element("code", source.registry), ` ${where}`),
    element("p", howItIsRead(source)),
  );
}

function howItIsRead({ asOf, urls }) {
  if (asOf) return _("Offline, as of {time}", { time: wording.asOf(asOf) });
  if (urls.length === 0) return _("It has no node yet. Enter one above.");
  return _("Read through {nodes}", { nodes: urls.map((url) => url.label).join(", ") });
}

function recoveryButton(result) {
  const button = element("button", _("Save the issued file"));
  button.addEventListener("click", async () => {
    const bytes = await recover(result);
    if (bytes) save(bytes, `${result.file.name.replace(/\.[^.]*$/, "")}.recovered.pdf`);
    else button.replaceWith(notice(_("The file has changed. Check it again."), { error: true }));
  });
  return button;
}

function save(bytes, name) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/pdf" }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}

function rows(selector, pairs) {
  const row = ([label, value]) => [element("dt", label), element("dd", element("bdi", value))];
  return element(selector, ...pairs.flatMap(row));
}

/** `selector` is a tag and its classes. Children are elements or text; falsy ones are left out. */
function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const child of children.filter(Boolean)) {
    made.append(typeof child === "string" ? harmless(child) : child);
  }
  return made;
}
