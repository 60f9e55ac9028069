// A registry's history in one file. Mirrors verifier/snapshot.py; docs/format.md has the layout.

import { fromUtf8, sha256, toBinary, toHex, toUtf8 } from "./bytes.js";
import { TrustError } from "./errors.js";
import { LAST_SECOND } from "./facts.js";

const MAX_SNAPSHOT_BYTES = 2_000_000_000;
const MAGIC = "diploma-snapshot/1\n";
const KINDS_START = MAGIC.length + 48;
const ROW_BYTES = 40;
const CHECKSUM_BYTES = 32;

/** A source that needs no network. Whoever wrote it decides every verdict. */
export class Snapshot {
  #events = [];

  /** Throws TrustError if the file is damaged. */
  static async load(file) {
    const { name, size } = file;
    if (size > MAX_SNAPSHOT_BYTES) {
      throw new TrustError(`${name} is over 2 GB, which no snapshot is.`);
    }
    const data = new Uint8Array(await file.arrayBuffer());
    const opening = toBinary(data.subarray(0, KINDS_START));
    if (!opening.startsWith(MAGIC)) {
      throw new TrustError(
        /^diploma-snapshot\/[1-9][0-9]*\n/.test(opening)
          ? `${name} is a snapshot in a newer format. Get a newer verifier.`
          : `${name} is not a snapshot, or is damaged.`,
      );
    }
    const body = data.subarray(0, -CHECKSUM_BYTES);
    const checksum = toHex(data.subarray(-CHECKSUM_BYTES));
    if (body.length < KINDS_START || (await sha256(body)) !== checksum) throw damaged(name);
    return new Snapshot(body, name);
  }

  constructor(body, name) {
    const header = new Cursor(body, MAGIC.length);
    this.name = name;
    this.chainId = header.uint64();
    this.registry = header.address();
    this.asOf = { block: header.uint64(), time: Number(header.uint64()) };
    const count = header.uint32();
    const payloadsStart = KINDS_START + count * (1 + ROW_BYTES);
    if (payloadsStart > body.length || this.asOf.time > LAST_SECOND) throw damaged(name);

    const rows = new Cursor(body, KINDS_START + count);
    let start = 0;
    for (const kind of toBinary(body.subarray(KINDS_START, KINDS_START + count))) {
      const [issuer, , time, end] = [rows.address(), rows.uint64(), rows.uint64(), rows.uint32()];
      if (!"IRUNS".includes(kind) || time > LAST_SECOND || end < start) throw damaged(name);
      const payload = body.subarray(payloadsStart + start, payloadsStart + end);
      this.#events.push({ kind, issuer, time: Number(time), payload });
      start = end;
    }
    if (payloadsStart + start !== body.length) throw damaged(name);
  }

  async facts(diplomas) {
    const schools = new Map(diplomas.map(({ record }) => [record.issuerAddress, new School()]));
    for (const { record, root, digest } of diplomas) {
      schools.get(record.issuerAddress).watch(root, digest);
    }
    for (const event of this.#events) schools.get(event.issuer)?.apply(event);

    return diplomas.map(({ record, root, digest }) => {
      const { profile, suspended, names, entries } = schools.get(record.issuerAddress);
      return {
        chainId: this.chainId,
        asOf: this.asOf,
        offline: true,
        issuer: profile && { address: record.issuerAddress, ...profile, suspended },
        heldName: names.has(toHex(toUtf8(record.issuerName ?? ""))),
        root: entries.get(root),
        leaf: entries.get(digest),
      };
    });
  }
}

/** One issuer's state, as its events leave it. Only the digests that are watched are kept. */
class School {
  profile = null;
  suspended = false;
  names = new Set();
  entries = new Map();
  #prefixes = new Set(); // Spares turning each of a million digests into hex.

  watch(...digests) {
    for (const digest of digests) {
      this.entries.set(digest, { issuedAt: 0, revokedAt: 0 });
      this.#prefixes.add(parseInt(digest.slice(0, 4), 16));
    }
  }

  apply({ kind, time, payload }) {
    if (kind === "N") {
      const end = 2 + uint16At(payload, 0);
      const name = payload.subarray(2, end);
      this.profile = { name: fromUtf8(name), website: fromUtf8(payload.subarray(end)) };
      this.names.add(toHex(name));
    } else if (kind === "S") {
      this.suspended = payload.some(Boolean);
    } else {
      const change = { I: { issuedAt: time }, R: { revokedAt: time }, U: { revokedAt: 0 } }[kind];
      for (let start = 0; start < payload.length; start += 32) {
        if (!this.#prefixes.has(uint16At(payload, start))) continue;
        const entry = this.entries.get(toHex(payload.subarray(start, start + 32)));
        if (entry) Object.assign(entry, change);
      }
    }
  }
}

/** Reads big-endian fields one after another. */
class Cursor {
  #bytes;
  #position;

  constructor(bytes, position) {
    this.#bytes = bytes;
    this.#position = position;
  }

  address() {
    return this.#hex(20);
  }

  uint64() {
    return BigInt(this.#hex(8));
  }

  uint32() {
    return Number(this.#hex(4));
  }

  #hex(length) {
    this.#position += length;
    return `0x${toHex(this.#bytes.subarray(this.#position - length, this.#position))}`;
  }
}

function uint16At(bytes, start) {
  return (bytes[start] << 8) | bytes[start + 1];
}

function damaged(name) {
  return new TrustError(
    `${name} is a damaged snapshot. Get it again, or delete it and run diploma-verify sync.`,
  );
}
