// The record, the digest and the root of a file. Mirrors diploma_format/file.py, slot.py and tree.py.

import { fromBinary, fromHex, sha256 } from "./bytes.js";
import { NotADiploma } from "./errors.js";
import { _ } from "./language.js";
import { RECORD_START, readRecord } from "./record.js";

export const MAX_FILE_BYTES = 25_000_000;
export const SLOT_MARKER = "6469706C6F6D612D70726F6F662D736C6F74";

const SLOT_HASHES = 32;
const SLOT_DIGITS = 2 + 64 * SLOT_HASHES;
const PROOF_LINE = /^%diploma-proof((?: [0-9a-f]{64}){1,32})\n$/;

/** Reads a binary string. Throws NotADiploma or NewerFormat. */
export async function readDiploma(data) {
  if (data.length > MAX_FILE_BYTES) {
    throw new NotADiploma(
      _("The file is over {limit} MB; no diploma is.", { limit: MAX_FILE_BYTES / 1e6 }),
    );
  }
  const record = readRecord(recordLine(data));
  const { content, proof } = record.sealed ? splitSlot(data) : splitProof(data);
  const digest = await sha256(fromBinary(content));
  return {
    record,
    digest,
    root: await rootFrom(digest, proof),
    registry: record.registry.toLowerCase(),
    cutShort: isCutShort(data),
    attested: data.slice(0, data.indexOf(RECORD_START)).includes("startxref"),
  };
}

function splitProof(data) {
  const end = data.lastIndexOf("startxref");
  const start = data.lastIndexOf("\n", end - 2) + 1;
  const line = end > 0 && PROOF_LINE.exec(data.slice(start, end));
  if (!line) return { content: data, proof: [] };
  return { content: data.slice(0, start) + data.slice(end), proof: line[1].trim().split(" ") };
}

function splitSlot(data) {
  const [before, rest, another] = data.split(SLOT_MARKER, 3);
  const text = rest?.slice(0, SLOT_DIGITS) ?? "";
  const count = parseInt(text.slice(0, 2), 16);
  const whole = text.length === SLOT_DIGITS && /^[0-9A-F]+$/.test(text) && another === undefined;
  if (!whole || count > SLOT_HASHES || /[^0]/.test(text.slice(2 + 64 * count))) {
    return { content: data, proof: [] };
  }
  return {
    content: before + SLOT_MARKER + "0".repeat(SLOT_DIGITS) + rest.slice(SLOT_DIGITS),
    proof: text.slice(2).toLowerCase().match(/.{64}/g).slice(0, count),
  };
}

async function rootFrom(digest, proof) {
  let node = digest;
  for (const sibling of proof) {
    node = await sha256(fromHex("01" + [node, sibling].sort().join("")));
  }
  return node;
}

function isCutShort(data) {
  return !data.slice(-1024).includes("%%EOF");
}

function recordLine(data) {
  const [, rest, another] = `\n${data}`.split(`\n${RECORD_START}`, 3);
  if (rest === undefined) throw new NotADiploma(whyNoRecord(data));
  if (another !== undefined) throw new NotADiploma(_("The file holds more than one diploma record."));
  return RECORD_START + rest.split("\n", 1)[0];
}

function whyNoRecord(data) {
  if (!data) return _("The file is empty.");
  if (!data.slice(0, 1024).includes("%PDF-")) return _("The file is not a PDF.");
  if (isCutShort(data)) {
    return _("The PDF is cut short, as after a failed download, and holds no diploma record.");
  }
  return _(
    "This PDF holds no diploma record. Re-saving, printing to PDF or scanning a diploma " +
    "removes it."
  );
}
