// Translating the page. Mirrors diploma_format/translation.py, and uses the same catalogues.

import { LANGUAGES } from "./settings.js";

let language = LANGUAGES.en;
const fixed = [...fixedTexts()].map((node) => [node, node.nodeValue]);

/** Translates a message, and puts the values in place of its `{names}`. */
export function _(message, values) {
  return filled(formsOf(message)?.[0] ?? message, values);
}

export function ngettext(one, several, number) {
  const form = language.plurals[number < 200 ? number : 100 + (number % 100)];
  return filled(formsOf(one)?.[form] ?? (number === 1 ? one : several), { number });
}

/** Fills the menu, starts in the browser's language, and calls `changed` after each new choice. */
export function offerLanguages(menu, changed) {
  for (const [code, { name }] of Object.entries(LANGUAGES)) {
    menu.add(Object.assign(new Option(name, code), { lang: code }));
  }
  const wanted = navigator.languages.flatMap((code) => [code, code.split("-")[0]]);
  speak((menu.value = wanted.find((code) => code in LANGUAGES) ?? "en"));
  menu.addEventListener("change", () => {
    speak(menu.value);
    changed();
  });
}

function speak(code) {
  language = LANGUAGES[code];
  document.documentElement.lang = code;
  for (const [node, english] of fixed) {
    node.nodeValue = english.replace(/\S(.*\S)?/s, (text) => _(text));
  }
}

function formsOf(message) {
  return Object.hasOwn(language.messages, message) ? language.messages[message] : null;
}

function filled(message, values) {
  return values ? message.replace(/\{(\w+)\}/g, (whole, name) => values[name]) : message;
}

/** The texts that verify.html itself holds. */
function* fixedTexts() {
  const walker = document.createTreeWalker(document, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    if (!walker.currentNode.parentElement.matches("script, style")) yield walker.currentNode;
  }
  for (const part of document.querySelectorAll("[aria-label]")) {
    yield part.getAttributeNode("aria-label");
  }
}
