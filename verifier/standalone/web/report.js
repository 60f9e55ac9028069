// A result as rows for a person to read. Mirrors verifier/report.py.

import { _, ngettext } from "./language.js";
import { CODE_HEADLINES, HEADLINES, INITIALISMS } from "./settings.js";
import * as wording from "./wording.js";

// The two joiners are part of the spelling in Persian and in Indic scripts.
const UNSAFE = /(?![\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const MAX_VALUE = 300;

/** Spells out what could start a line, hide, or reverse the reading order. */
export function harmless(text) {
  const hex = (character) => character.codePointAt(0).toString(16).toUpperCase();
  return text.replace(UNSAFE, (character) => `<U+${hex(character).padStart(4, "0")}>`);
}

/** The answer in a few words. For a copy, it is that of the code in it. */
export function headline(result) {
  const shown = result.codes?.[0] ?? result;
  return _((shown.ofCode ? CODE_HEADLINES : HEADLINES)[shown.verdict]);
}

/** What the reader must know of a file, before the answers for the codes in it. */
export function aboutCopy({ codes }) {
  const several = _("It holds {number} codes: {each}.", {
    number: codes.length,
    each: codes.map(inBrief).join(", "),
  });
  return [_(wording.A_COPY), ...(codes[1] ? [several] : []), _(wording.PARTLY_SEARCHED)].join(" ");
}

/**
 * Headings with their rows: the school first, then the award, as fact or as claim, then what the
 * registry says. A detail stands under a heading of ours, so that it cannot pose as ours.
 */
export function sections(result) {
  const { verdict, record, ofCode } = result;
  const school = [...schoolRows(result)];
  const award = record ? [...awardRows(record)] : [];
  const details = Array.from(record?.details ?? [], ([key, value]) => [label(key), value]);
  const named = record?.issuerName ? [[_("School"), record.issuerName]] : [];
  const claims = ofCode ? _("The code claims, unconfirmed") : _("The file claims, unconfirmed");
  const found = ["valid", "expired"].includes(verdict)
    ? [["", [...school, ...award]], [_("Further details"), details]]
    : [
        ["", school],
        [claims, cut([...named, ...award])],
        [_("Further details that it claims"), cut(details)],
      ];
  return [...found, [_("In the registry"), [...standingRows(result)]]].filter(([, rows]) => rows[0]);
}

export function* technicalRows({ digest, issuer, original, ofCode }) {
  if (digest) yield [ofCode ? _("Leaf") : _("Digest"), digest];
  if (original) yield [_("Issued digest"), original.digest];
  if (issuer) yield [_("Issuer"), issuer.address];
}

/** "3 files: 2 valid, 1 revoked." */
export function tally(results) {
  const counts = new Map();
  for (const what of results.map(inBrief)) counts.set(what, (counts.get(what) ?? 0) + 1);
  const parts = [...counts].map(([what, number]) => `${number} ${what}`);
  const counted = results[0].ofCode ? wording.codes : wording.files;
  return `${counted(results.length)}: ${parts.join(", ")}.`;
}

function inBrief({ verdict, codes }) {
  if (codes?.[0]) return _("copied (code: {verdict})", { verdict: inBrief(codes[0]) });
  return _(HEADLINES[verdict]).replace(/./, (first) => first.toLowerCase());
}

function* schoolRows({ issuer }) {
  if (issuer) yield [_("Issued by"), issuer.name];
  if (issuer?.website) yield [_("Website"), issuer.website];
}

function* awardRows(record) {
  yield [_("Awarded to"), record.recipientName];
  yield [_("Qualification"), record.qualification];
  yield [_("Awarded on"), record.awardedOn];
  if (record.expiresOn) yield [_("Valid until"), record.expiresOn];
  yield [_("Diploma ID"), record.id];
  if (record.hiddenDetails) {
    const number = record.hiddenDetails;
    yield [_("Not covered"), ngettext("{number} further detail", "{number} further details", number)];
  }
}

function* standingRows({ issuedAt, revokedAt, asOf }) {
  if (issuedAt) yield [_("Registered"), wording.minute(issuedAt)];
  if (revokedAt) yield [_("Revoked"), wording.minute(revokedAt)];
  if (asOf) yield [_("As of"), wording.asOf(asOf)];
}

/** "student_id" gives "Student ID". Mirrors diploma_format/labels.py. */
function label(key) {
  const spelled = (word) => (INITIALISMS.includes(word) ? word.toUpperCase() : word);
  const [first = "", ...rest] = key.split(/[_ ]+/).map(spelled).join(" ").trim();
  return first.toUpperCase() + rest.join("");
}

function cut(rows) {
  return rows.map((row) => row.map((text) => [...text].slice(0, MAX_VALUE).join("")));
}
