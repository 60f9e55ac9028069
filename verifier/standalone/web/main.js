// Ties the page together. Any change of what is trusted withdraws the results at once.

import { verifyAll, verifyCode } from "./checking.js";
import { Incomplete, readChoice } from "./choice.js";
import { TrustError } from "./errors.js";
import { _, offerLanguages } from "./language.js";
import { tally } from "./report.js";
import { BUILT_IN_TRUST } from "./settings.js";
import { notice, resultCard, trustedSources } from "./views.js";
import * as wording from "./wording.js";

const byId = (id) => document.getElementById(id);
const form = byId("trust");

let files = [];
let link = ""; // Checked in place of the files.
let choice; // A promise, since a trust file or a snapshot takes time to read.
let running = new AbortController();

function start() {
  offerLanguages(byId("language"), languageChanged);
  if (BUILT_IN_TRUST) form.elements.source.value = "built-in";
  else byId("built-in").remove();
  byId("trust-fold").open = !BUILT_IN_TRUST;
  form.addEventListener("input", trustChanged);
  form.addEventListener("submit", (event) => event.preventDefault());
  byId("again").addEventListener("click", check);
  byId("diplomas").addEventListener("change", ({ target }) => {
    take(target.files);
    target.value = ""; // Or choosing the same file again would do nothing.
  });
  byId("print").addEventListener("click", () => window.print());
  byId("paste").addEventListener("submit", (event) => {
    event.preventDefault();
    forgetAddress();
    takeLink(byId("link").value);
  });
  window.addEventListener("hashchange", () => takeLink(location.hash));
  takeDrops();
  trustChanged();
  byId("unsupported").remove();
  byId("steps").hidden = false;
  takeLink(location.hash);
}

function languageChanged() {
  const answered = byId("results").hasChildNodes();
  trustChanged();
  if (answered) check();
}

function takeLink(text) {
  if (!text.trim()) return;
  [files, link] = [[], text];
  check();
}

/** Or a reload would answer for the code that opened the page, and not for what is on it. */
function forgetAddress() {
  if (location.hash) history.replaceState(null, "", location.href.split("#")[0]);
}

function waiting() {
  return link ? wording.codes(1) : files.length > 0 ? wording.files(files.length) : "";
}

/** Wherever a file lands, it is checked and never trusted: a forger can send a trust file too. */
function takeDrops() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    window.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      byId("drop").classList.toggle("ready", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files);
    });
  }
}

function take(chosen) {
  if (chosen.length === 0) return;
  forgetAddress();
  [files, link] = [[...chosen], ""];
  check();
}

/** Asks no node by itself: a URL that is half typed may be someone else's. */
async function trustChanged() {
  withdraw(waiting() && _("{what} to check with this choice.", { what: waiting() }));
  for (const part of form.querySelectorAll("[data-for]")) {
    part.hidden = !part.dataset.for.split(" ").includes(form.elements.source.value);
  }
  byId("trusted").replaceChildren();
  const mine = (choice = readChoice(form.elements));
  const shown = await mine.then(
    ({ sources }) => trustedSources(sources),
    (error) => notice(error.message, { error: !(error instanceof Incomplete) }),
  );
  if (mine === choice) byId("trusted").replaceChildren(shown);
}

async function check() {
  const signal = withdraw(_("Checking {what}…", { what: waiting() }));
  byId("results").setAttribute("aria-busy", "true");
  const { summary, results = [] } = await outcome(signal);
  if (signal.aborted) return;
  byId("status").textContent = summary;
  byId("results").append(...results.map(resultCard));
  byId("results").removeAttribute("aria-busy");
  byId("again").textContent = results.length > 0 ? _("Check again") : _("Check now");
  byId("print").hidden = results.length === 0;
  byId("outcome").scrollIntoView({ block: "start" });
}

async function outcome(signal) {
  try {
    const { sources, maxAge } = await choice;
    const results = link
      ? [await verifyCode(link, sources, maxAge, signal)]
      : await verifyAll(files, sources, maxAge, signal);
    return { summary: tally(results), results };
  } catch (error) {
    if (error instanceof TrustError) {
      byId("trust-fold").open = true;
      return { summary: _("Not checked yet. Choose what to trust first.") };
    }
    if (!signal.aborted) reportError(error);
    return { summary: _("The check failed. Try again, or try fewer files.") };
  }
}

/** Clears the results and calls off any check under way. Gives the signal for the next. */
function withdraw(status) {
  running.abort();
  running = new AbortController();
  byId("results").replaceChildren();
  byId("results").removeAttribute("aria-busy");
  byId("status").textContent = status;
  byId("again").textContent = _("Check now");
  byId("again").hidden = !waiting();
  byId("print").hidden = true;
  return running.signal;
}

// Browsers keep SHA-256 from a page that came over plain HTTP.
if (crypto.subtle && AbortSignal.timeout) start();
