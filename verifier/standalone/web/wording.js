// What an employer is told. Mirrors verifier/wording.py; the tests hold the two word for word.

import { DAY, DEVELOPMENT_CHAINS, HOUR } from "./facts.js";

export const ASK_FOR_ORIGINAL = "Ask for the original file, exactly as it was downloaded.";
export const SCAN_AGAIN = "Scan the code again, or copy the whole link.";
export const PARTLY_SEARCHED =
  "Not all its pages and pictures were searched, so it may show further codes.";
export const A_COPY =
  "This file is not the one that the school issued: it is a copy, or has been changed. " +
  "Only what its code holds was checked.";

const NODE_LAG = HOUR;

export function valid(diploma, issuer) {
  if (!diploma.isCode) return `${issuer.name} issued this exact file and has not revoked it.`;
  return (
    `${issuer.name} made the award below and has not revoked it. Anyone can copy a real code ` +
    "onto a false page, so check that the page and the applicant's name agree with it."
  );
}

export function revoked(issuer, when) {
  return (
    `${issuer.name} issued this diploma and revoked it on ${minute(when).slice(0, 10)}. Schools ` +
    "also revoke a diploma to correct a mistake in it, so ask the graduate whether there is a " +
    "newer one."
  );
}

export function expired(issuer, lastDay) {
  return `${issuer.name} issued this diploma, and it was valid until ${lastDay}.`;
}

export function mismatch(issuer) {
  return (
    `This file was registered by ${issuer.name}, which has never had the name that the file ` +
    "gives for its school. Do not accept it."
  );
}

export function notRegistered(diploma, facts) {
  const recent = facts.offline ? " If it was issued in the last few days, update the snapshot." : "";
  if (diploma.isCode) {
    return `No school issued this code. It is false, or a digit has been changed.${recent}`;
  }
  if (diploma.cutShort) {
    return `This file is cut short, as after a failed download. ${ASK_FOR_ORIGINAL}`;
  }
  return (
    "This exact file was not issued. Any change has this effect, and so does re-saving a real " +
    `diploma, printing it to PDF or scanning it. ${ASK_FOR_ORIGINAL}${recent}`
  );
}

export function altered(original) {
  const state = {
    valid: "is valid",
    revoked: "has been revoked",
    expired: "has expired",
    issuer_mismatch: "is not from the school it names",
  }[original.verdict];
  return (
    "This file was changed after it was issued, as mail programs and PDF viewers sometimes do. " +
    `Do not rely on what it shows. The issued file can be recovered from it, and ${state}.`
  );
}

export function untrusted(diploma) {
  const { registry, chainId } = diploma.record;
  return (
    `This ${noun(diploma)} names ${registry ? `registry ${registry}` : "a registry"} on chain ` +
    `${chainId}, which is not one that you trust. Anyone can set up a registry: add one only on ` +
    `the word of the school itself, never because a ${noun(diploma)} names it.`
  );
}

export function otherChain(diploma, facts) {
  const named = `this ${noun(diploma)} names chain ${diploma.record.chainId}`;
  return `The node serves chain ${facts.chainId}, but ${named}.`;
}

export function tooOld(facts, maxAge) {
  const days = Number((maxAge / DAY).toPrecision(6));
  return (
    `${horizon(facts)}, more than ${days} days ago, so it may miss a revocation. ` +
    `${remedy(facts)}, or accept an older answer with a higher maximum age.`
  );
}

export function olderThanDiploma(facts) {
  return `${horizon(facts)}, before this diploma was made. ${remedy(facts)}.`;
}

/** What else bears on a file or code that was issued. */
export function* notes({ record, attested }, facts, now) {
  if (record.hiddenDetails) {
    yield (
      `The diploma has ${count(record.hiddenDetails, "more detail")} that this code does not ` +
      "cover. To check all of it, ask for the original PDF."
    );
  }
  if (attested) {
    yield (
      "The school made these pages elsewhere and attached this record. Nothing checks that the " +
      "two agree, so compare the page with the fields here."
    );
  }
  if (facts.heldName && facts.issuer.name !== record.issuerName) {
    yield `The diploma carries another name that this school has had: ${record.issuerName}.`;
  }
  if (facts.issuer.suspended) {
    yield "This school is suspended from issuing new diplomas. Its earlier ones stand.";
  }
  if (facts.offline) {
    yield `${horizon(facts)}. A later revocation would not show.`;
  } else if (now - facts.asOf.time > NODE_LAG) {
    yield `${horizon(facts)}, so it may be behind. A later revocation would not show.`;
  }
  if (DEVELOPMENT_CHAINS.includes(facts.chainId)) {
    yield "This registry is on a development chain, which is for trials only.";
  }
}

export function minute(time) {
  return `${new Date(1000 * time).toISOString().slice(0, 16).replace("T", " ")} UTC`;
}

export function asOf(point) {
  return `${minute(point.time)}, block ${point.block}`;
}

export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function noun(diploma) {
  return diploma.isCode ? "code" : "file";
}

function horizon(facts) {
  const source = facts.offline ? "The snapshot" : "The node's newest block";
  return `${source} dates from ${minute(facts.asOf.time)}`;
}

function remedy(facts) {
  return facts.offline ? "Update the snapshot" : "Try another node";
}
