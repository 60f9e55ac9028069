// A code's decimal digits, and finding them in a link. Mirrors diploma_format/code/links.py.

import { NotACode } from "./errors.js";
import { _ } from "./language.js";

const WIDTHS = [0, 3, 5, 8, 10, 13, 15, 17]; // The digits that 0 to 7 bytes take.
const GROUP_BYTES = 7;
const MAX_LINK_CHARACTERS = 60_000;
const SPACES = /[\t-\r =>\xa0\xad\u200b]/g; // With what mail puts around a broken line.
const IN_LINK = /(?:^|#|%23)(5[89][0-9]{15,})/g;
const IN_PDF = /\/URI ?\(([!-'*-~]{0,300}?#5[89][0-9]{15,20015})\)/g;

export function damaged(cause) {
  return new NotACode(_("This code is incomplete or damaged: {cause}.", { cause: _(cause) }));
}

/** The first `length` bytes, as hex. Further digits are ignored, since a date may follow a link. */
export function fromDigits(digits, length = GROUP_BYTES) {
  let hex = "";
  for (let done = 0; done < length; done += GROUP_BYTES) {
    const size = Math.min(length - done, GROUP_BYTES);
    const group = digits.substr((done / GROUP_BYTES) * WIDTHS[GROUP_BYTES], WIDTHS[size]);
    if (group.length < WIDTHS[size]) throw damaged("it ends too early");
    const part = BigInt(group).toString(16).padStart(2 * size, "0");
    if (part.length > 2 * size) throw damaged("a digit is missing or wrong");
    hex += part;
  }
  return hex;
}

/** The code in a link, which mail may have wrapped over lines or inside another link. */
export function digitsIn(link) {
  const start = [...link.slice(0, 2 * MAX_LINK_CHARACTERS)].slice(0, MAX_LINK_CHARACTERS);
  const matches = start.join("").replace(SPACES, "").matchAll(IN_LINK);
  const [first, another] = new Set(Array.from(matches, ([, digits]) => digits));
  if (another) throw new NotACode(_("This holds several links. Check one at a time."));
  if (first) return first;
  throw new NotACode(
    _(
      "This is not a diploma's link, which has # and then many digits. An ID cannot be looked " +
        "up, and a link that a portal mailed you is opened as it is.",
    ),
  );
}

/** The digits of each code whose link stands unpacked in a PDF, once. */
export function codesIn(data) {
  return [...new Set(Array.from(data.matchAll(IN_PDF), ([, link]) => digitsIn(link)))];
}
