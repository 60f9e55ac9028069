// Reading a code, and its leaf and root. Mirrors diploma_format/code. Bytes are held as hex.

import { fromHex, sha256, toHex, toUtf8 } from "./bytes.js";
import { NewerFormat, NotACode } from "./errors.js";
import { DAY } from "./facts.js";
import { _ } from "./language.js";
import { damaged, digitsIn, fromDigits } from "./links.js";

const MAGIC = 0xd1;
const MAX_BYTES = 8000;
const NODE_BYTES = 20;
const SALT_BYTES = 16;
const MAX_PROOF_NODES = 8;
const ID_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LAST_SECOND = 253_402_300_799;
const LAST_DAY = 3_652_059;
const DAY_OF_1970 = 719_163;

/** Reads a link, or its digits alone. Throws NotACode or NewerFormat. */
export async function readCode(link) {
  const digits = digitsIn(link);
  const [magic, version, high, low] = fromHex(fromDigits(digits));
  if (magic !== MAGIC || !version) throw new NotACode(_("These digits are not a diploma's code."));
  if (version > 1) {
    throw new NewerFormat(
      _(
        "This code is in format diploma-code/{version}, which is newer than this verifier. " +
          "Get a newer verifier.",
        { version },
      ),
    );
  }
  if (high * 256 + low > MAX_BYTES) throw damaged("it is too long");
  const reader = new Reader(fromDigits(digits, high * 256 + low).slice(8));
  const hint = reader.take(4);
  const start = reader.position;
  const { count, ...record } = readBody(reader);
  const body = reader.since(start);
  const shown = [];
  const top = count > 0 ? await readBranch(reader, count, shown) : "";
  const length = reader.number(0, MAX_PROOF_NODES);
  const proof = Array.from({ length }, () => reader.take(NODE_BYTES));
  reader.finish();
  const details = new Map(shown);
  if (details.size !== shown.length) throw damaged("it shows two details with one key");
  const hiddenDetails = count - shown.length;
  return { record: { ...record, details, hiddenDetails }, hint, content: body + top, proof };
}

export async function hintsAt(code, registry) {
  return (await sha256(fromHex(registry.slice(2)))).startsWith(code.hint);
}

/** The code as one registry's, under the same names as a file's reading. */
export async function placed({ record, content, proof }, registry) {
  const digest = await tagged("leaf", registry.slice(2) + content);
  let node = await shortHash("node", digest);
  for (const sibling of proof) node = await shortHash("parent", [node, sibling].sort().join(""));
  return { record, registry, digest, root: await tagged("root", node), isCode: true };
}

function readBody(reader) {
  const chainId = BigInt(reader.number(1, Number.MAX_SAFE_INTEGER));
  const issuerAddress = `0x${reader.take(20)}`;
  reader.take(SALT_BYTES);
  return {
    chainId,
    issuerAddress,
    id: unpackedId(reader.take(13)),
    createdAt: reader.number(0, LAST_SECOND),
    awardedOn: day(reader.number(1, LAST_DAY)),
    expiresOn: day(reader.number(0, LAST_DAY)),
    recipientName: reader.text(1),
    qualification: reader.text(1),
    count: reader.number(0, 0xffff),
  };
}

/** The hash of the branch for `count` details. Those that it shows are added to `shown`. */
async function readBranch(reader, count, shown) {
  if (!reader.number(0, 1)) return reader.take(NODE_BYTES);
  if (count === 1) {
    const start = reader.position;
    reader.take(SALT_BYTES);
    shown.push([reader.text(0), reader.text(0)]);
    return shortHash("detail", reader.since(start));
  }
  const half = Math.ceil(count / 2);
  const left = await readBranch(reader, half, shown);
  return shortHash("details", left + (await readBranch(reader, count - half, shown)));
}

function unpackedId(hex) {
  const places = BigInt(`0x${hex}`).toString(32).padStart(20, "0");
  if (places.length > 20) throw damaged("its id is too large");
  const letters = Array.from(places, (place) => ID_ALPHABET[parseInt(place, 32)]).join("");
  return letters.match(/.{5}/g).join("-");
}

function day(ordinal) {
  return ordinal ? new Date((ordinal - DAY_OF_1970) * DAY * 1000).toISOString().slice(0, 10) : null;
}

function tagged(tag, hex) {
  return sha256(fromHex(toHex(toUtf8(`diploma-code/1 ${tag}\0`)) + hex));
}

async function shortHash(tag, hex) {
  return (await tagged(tag, hex)).slice(0, 2 * NODE_BYTES);
}

/** Reads a code's bytes from the front. Each value has one spelling, and others are refused. */
class Reader {
  position = 0;

  constructor(hex) {
    this.hex = hex;
  }

  take(count) {
    const start = this.position;
    this.position += 2 * count;
    if (this.position > this.hex.length) throw damaged("it ends too early");
    return this.since(start);
  }

  since(start) {
    return this.hex.slice(start, this.position);
  }

  number(least, most) {
    let value = 0n;
    for (let index = 0n; index < 8n; index++) {
      const byte = BigInt(`0x${this.take(1)}`);
      value |= (byte & 0x7fn) << (7n * index);
      if (byte >= 0x80n) continue;
      if (least <= value && value <= most && (byte || !index)) return Number(value);
      break;
    }
    throw damaged("it holds a number that the format does not allow");
  }

  text(least) {
    const bytes = fromHex(this.take(this.number(least, 0xffff)));
    try {
      return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch {
      throw damaged("it holds text that is not UTF-8");
    }
  }

  finish() {
    if (this.position !== this.hex.length) throw damaged("it goes on after its end");
  }
}
