// Reading the form that says what to trust. Nothing that is dropped on the page comes here.

import { TrustError } from "./errors.js";
import { DAY, byAge } from "./facts.js";
import { _ } from "./language.js";
import { Nodes } from "./nodes.js";
import { BUILT_IN_TRUST } from "./settings.js";
import { Snapshot } from "./snapshot.js";
import { loadTrust, readTrust, registryAddress } from "./trust.js";
import { NodeUrl } from "./urls.js";

/** Nothing is wrong, but there is more to fill in. */
export class Incomplete extends TrustError {}

const loaded = new WeakMap(); // So that a large snapshot is not read again at each keystroke.

/** Gives `{ sources, maxAge }` from the form's fields. Throws TrustError. */
export async function readChoice(fields) {
  const days = number(fields.maxAge, _("The maximum age must be a number of days."));
  const sources = await (fields.source.value === "snapshot" ? snapshots(fields) : nodes(fields));
  return { sources, maxAge: days * DAY };
}

async function snapshots(fields) {
  const files = chosen(fields.snapshots, _("Choose a snapshot."));
  const all = await Promise.all(files.map((file) => loadOnce(file, Snapshot.load)));
  // Of two snapshots of one registry, the older could hide a revocation.
  return all.sort((one, other) => byAge(other.asOf, one.asOf));
}

async function nodes(fields) {
  const timeout = number(fields.timeout, _("The wait for a node must be 0.1 to 3,600 seconds."));
  const typed = (fields.nodes.value.match(/\S+/g) ?? []).map((url) => new NodeUrl(url));
  return (await registries(fields, typed)).map(
    (one) => new Nodes({ ...one, urls: typed.length > 0 ? typed : one.urls }, timeout),
  );
}

function registries(fields, typed) {
  if (fields.source.value === "built-in") return readTrust(BUILT_IN_TRUST, "in this page");
  if (fields.source.value === "file") {
    return loadOnce(chosen(fields.trustFile, _("Choose a trust file."))[0], loadTrust);
  }
  const address = fields.registry.value.trim();
  if (!address || typed.length === 0) {
    throw new Incomplete(_("Enter the registry's address and a node."));
  }
  return [{ name: "", chainId: null, registry: registryAddress(address) }];
}

function number(input, complaint) {
  if (!input.validity.valid) throw new TrustError(complaint);
  return input.valueAsNumber;
}

function chosen(input, prompt) {
  if (input.files.length === 0) throw new Incomplete(prompt);
  return [...input.files];
}

async function loadOnce(file, load) {
  if (!loaded.has(file)) loaded.set(file, load(file));
  try {
    return await loaded.get(file);
  } catch (error) {
    if (error instanceof TrustError) throw error;
    throw new TrustError(_("{name} could not be read. Choose it again.", { name: file.name }));
  }
}
