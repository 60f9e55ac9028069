// Guessing which file was issued, from one that was changed. Mirrors verifier/repairs.py.

import { MAX_FILE_BYTES, SLOT_MARKER } from "./file.js";
import { RECORD_START } from "./record.js";

const ENDING = /\nstartxref\n[0-9]{1,20}\n%%EOF/;

/** At most 8 files that differ from `data` only in line ends and in what surrounds the PDF. */
export function* repairs(data) {
  if (data.length > MAX_FILE_BYTES || data.split(RECORD_START, 3).length !== 2) return;
  for (const text of lineEnds(data)) {
    const record = text.indexOf(RECORD_START);
    const last = Math.max(record, text.indexOf(SLOT_MARKER));
    const ending = ENDING.exec(text.slice(last));
    const before = text.slice(0, record);
    if (!ending || !before.includes("%PDF-")) continue;
    // A prefix may mention %PDF-, and so may the PDF itself.
    for (const start of new Set([before.indexOf("%PDF-"), before.lastIndexOf("%PDF-")])) {
      const repaired = `${text.slice(start, last + ending.index)}${ending[0]}\n`;
      if (repaired !== data) yield repaired;
    }
  }
}

function* lineEnds(data) {
  yield data;
  if (data.includes("\r\n")) yield data.replaceAll("\r\n", "\n");
  if (data.includes("\r\r\n")) yield data.replaceAll("\r\r\n", "\n");
  if (data.includes(`\r${RECORD_START}`)) yield data.replaceAll("\r", "\n");
}
