// From files and links to results: read them, ask the sources, then decide.
// Mirrors checking.py, codes.py and copies.py in verifier/.

import { fromBinary, toBinary } from "./bytes.js";
import { hintsAt, placed, readCode } from "./code.js";
import { FormatError, Unavailable, asValue } from "./errors.js";
import { MAX_FILE_BYTES, readDiploma } from "./file.js";
import { _ } from "./language.js";
import { codesIn } from "./links.js";
import { repairs } from "./repairs.js";
import { decide } from "./verdicts.js";

const MAY_BE_A_COPY = ["not_a_diploma", "not_registered"];
const MAX_CODES = 10;
const unreadable = () => ({
  verdict: "undetermined",
  message: _("The file could not be read. It may be a folder, or have changed since you chose it."),
  notes: [],
});

/** A result for each File, in order. `maxAge` is in seconds. */
export async function verifyAll(files, sources, maxAge, signal) {
  const examined = [];
  for (const file of files) {
    signal.throwIfAborted();
    examined.push(await examine(file));
  }
  for (const source of sources) await gather(examined.flat(), source, signal);
  const now = Date.now() / 1000;
  const results = [];
  for (const [index, [own, ...repaired]] of examined.entries()) {
    const result = { ...(own ? decide(own, repaired, now, maxAge) : unreadable()) };
    result.file = files[index];
    if (MAY_BE_A_COPY.includes(result.verdict)) {
      result.codes = await codesOf(result.file, sources, maxAge, signal);
    }
    results.push(result);
  }
  return results;
}

/** The result for a link's code. It vouches for its fields, and not for the page it came from. */
export async function verifyCode(link, sources, maxAge, signal) {
  const readings = (await placings(link, sources)).map((diploma) => ({ diploma, facts: null }));
  for (const source of sources) await gather(readings, source, signal);
  const results = readings.map((one) => decide(one, [], Date.now() / 1000, maxAge));
  const best =
    results.find((one) => one.issuedAt) ?? results.find((one) => one.verdict === "undetermined");
  return { ...(best ?? results[0]), ofCode: true };
}

/** The code as each trusted registry's that fits its hint. Nearly always, that is one. */
async function placings(link, sources) {
  const code = await readCode(link).catch(asValue(FormatError));
  if (code instanceof FormatError) return [code];
  const found = [];
  for (const registry of new Set(sources.map((source) => source.registry))) {
    if (await hintsAt(code, registry)) found.push(await placed(code, registry));
  }
  return found.length > 0 ? found : [{ record: code.record, isCode: true }];
}

/** The results of the links in a file that was not issued. One that is not valid leads. */
async function codesOf(file, sources, maxAge, signal) {
  const data = file.size > MAX_FILE_BYTES ? null : await read(file);
  const results = [];
  for (const digits of codesIn(data ?? "").slice(0, MAX_CODES)) {
    results.push(await verifyCode(digits, sources, maxAge, signal));
  }
  return results.sort((one, other) => (one.verdict === "valid") - (other.verdict === "valid"));
}

/** The issued bytes of an altered file, or null if the file has changed since. */
export async function recover({ file, original }) {
  for (const repaired of repairs((await read(file)) ?? "")) {
    const { diploma } = await evidence(repaired);
    if (diploma.digest === original.digest) return fromBinary(repaired);
  }
  return null;
}

async function read(file) {
  const buffer = await file.slice(0, MAX_FILE_BYTES + 1).arrayBuffer().catch(() => null);
  return buffer && toBinary(new Uint8Array(buffer));
}

/** The file's reading, then those of its repairs; nothing if it cannot be read. */
async function examine(file) {
  const data = await read(file);
  if (data === null) return [];
  const found = [await evidence(data)];
  for (const repaired of repairs(data)) found.push(await evidence(repaired));
  return found;
}

async function evidence(data) {
  return { diploma: await readDiploma(data).catch(asValue(FormatError)), facts: null };
}

/** Fills in the facts of whatever `source` covers and no earlier source did. */
async function gather(readings, source, signal) {
  const covered = readings.filter(({ diploma, facts }) => !facts && covers(source, diploma));
  if (covered.length === 0) return;
  const diplomas = covered.map(({ diploma }) => diploma);
  const answer = await source.facts(diplomas, signal).catch(asValue(Unavailable));
  covered.forEach((reading, index) => {
    reading.facts = answer instanceof Unavailable ? answer : answer[index];
  });
}

function covers(source, diploma) {
  if (diploma instanceof FormatError) return false;
  const { registry, record } = diploma;
  return source.registry === registry && [null, record.chainId].includes(source.chainId);
}
