// The record: the machine-readable line inside every diploma. Mirrors diploma_format/record.py.

import { NewerFormat, NotADiploma } from "./errors.js";
import { parseStrictly } from "./json.js";
import { _ } from "./language.js";

export const RECORD_START = '{"format":"diploma/';
export const ADDRESS = /^0x[0-9a-fA-F]{40}$/;

const MAX_RECORD_BYTES = 65_536;
const NUMBER_OF_KEYS = 11;
const VERSION = /^([1-9][0-9]{0,5})"/;
const DATE = /^[0-9]{4}-[0-9]{2}-[0-9]{2}$/;
const TIME = /^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3])(:[0-5][0-9]){2}Z$/;

/** Reads a record line, given without its line feed. The nonce is checked, and not kept. */
export function readRecord(line) {
  const fields = parse(line);
  const [issuer, recipient, details] = ["issuer", "recipient", "details"].map((key) =>
    object(fields, key),
  );
  const chainId = fields.get("chain_id");
  if (typeof chainId !== "bigint" || chainId < 1 || chainId > Number.MAX_SAFE_INTEGER) {
    throw malformed("chain_id is missing or wrong");
  }
  if (![...details.values()].every((value) => typeof value === "string")) {
    throw malformed("details holds something other than text");
  }
  const createdAt = text(fields, "created_at", TIME);
  const awardedOn = text(fields, "awarded_on", DATE);
  const second = fields.get("format") === "diploma/2";
  const sealed = second && fields.get("sealed") === true;
  const expires = second && (fields.has("expires_on") || !sealed);
  const expiresOn = expires ? text(fields, "expires_on", DATE) : null;
  if (![createdAt.slice(0, 10), awardedOn, expiresOn ?? awardedOn].every(exists)) {
    throw malformed("it holds a date that does not exist");
  }
  const id = text(fields, "id");
  text(fields, "nonce", /^[0-9a-f]{64}$/);
  const record = {
    id,
    createdAt: Date.parse(createdAt) / 1000,
    chainId,
    registry: text(fields, "registry", ADDRESS),
    issuerAddress: text(issuer, "address", ADDRESS).toLowerCase(),
    issuerName: text(issuer, "name"),
    recipientName: text(recipient, "name"),
    qualification: text(fields, "qualification"),
    awardedOn,
    expiresOn,
    details,
    sealed,
  };
  // Every key that the format has was found above, so counting finds any other.
  const keys = NUMBER_OF_KEYS + expires + sealed;
  if (fields.size !== keys || issuer.size !== 2 || recipient.size !== 1) {
    throw malformed("it holds a key that the format does not have");
  }
  return record;
}

function parse(line) {
  const version = VERSION.exec(line.slice(RECORD_START.length))?.[1];
  if (!version) throw malformed("it names no format version");
  if (version !== "1" && version !== "2") {
    throw new NewerFormat(
      _(
        "This file is in format diploma/{version}, which is newer than this verifier. " +
          "Get a newer verifier.",
        { version },
      ),
    );
  }
  if (line.length > MAX_RECORD_BYTES) {
    throw malformed(`it is longer than ${MAX_RECORD_BYTES.toLocaleString("en")} bytes`);
  }
  const unreadable = malformed("it is not one line of ASCII JSON with distinct keys");
  if (/\P{ASCII}/u.test(line)) throw unreadable;
  try {
    return parseStrictly(line);
  } catch {
    throw unreadable;
  }
}

/** Date would take 30 February for a day in March, and has a year 0. */
function exists(day) {
  return !day.startsWith("0000") && Boolean(new Date(day).toJSON()?.startsWith(day));
}

function object(fields, key) {
  const value = fields.get(key);
  if (!(value instanceof Map)) throw malformed(`${key} is missing or wrong`);
  return value;
}

function text(fields, key, pattern = /[^]/) {
  const value = fields.get(key);
  if (typeof value !== "string" || !pattern.test(value)) {
    throw malformed(`${key} is missing or wrong`);
  }
  return value;
}

function malformed(cause) {
  return new NotADiploma(_("The diploma record in this file is malformed: {cause}.", { cause }));
}
