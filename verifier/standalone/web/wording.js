// What an employer is told. Mirrors verifier/wording.py; the tests hold the two word for word.

import { DAY, DEVELOPMENT_CHAINS, HOUR } from "./facts.js";
import { _, ngettext } from "./language.js";

export const ASK_FOR_ORIGINAL = "Ask for the original file, exactly as it was downloaded.";
export const SCAN_AGAIN = "Scan the code again, or copy the whole link.";
export const PARTLY_SEARCHED =
  "Not all its pages and pictures were searched, so it may show further codes.";
export const A_COPY =
  "This file is not the one that the school issued: it is a copy, or has been changed. " +
  "Only what its code holds was checked.";

const NODE_LAG = HOUR;

export function valid(diploma, { name: school }) {
  if (!diploma.isCode) return _("{school} issued this exact file and has not revoked it.", { school });
  return _(
    "{school} made the award below and has not revoked it. Anyone can copy a real code " +
      "onto a false page, so check that the page and the applicant's name agree with it.",
    { school },
  );
}

export function revoked({ name: school }, when) {
  return _(
    "{school} issued this diploma and revoked it on {day}. Schools also revoke a diploma to " +
      "correct a mistake in it, so ask the graduate whether there is a newer one.",
    { school, day: minute(when).slice(0, 10) },
  );
}

export function expired({ name: school }, day) {
  return _("{school} issued this diploma, and it was valid until {day}.", { school, day });
}

export function mismatch({ name: school }) {
  return _(
    "This file was registered by {school}, which has never had the name that the file " +
      "gives for its school. Do not accept it.",
    { school },
  );
}

export function notRegistered(diploma, facts) {
  const advice = _("If it was issued in the last few days, update the snapshot.");
  const recent = facts.offline ? [advice] : [];
  if (diploma.isCode) {
    const cause = _("No school issued this code. It is false, or a digit has been changed.");
    return [cause, ...recent].join(" ");
  }
  if (diploma.cutShort) {
    return [_("This file is cut short, as after a failed download."), _(ASK_FOR_ORIGINAL)].join(" ");
  }
  const cause = _(
    "This exact file was not issued. Any change has this effect, and so does re-saving a real " +
      "diploma, printing it to PDF or scanning it.",
  );
  return [cause, _(ASK_FOR_ORIGINAL), ...recent].join(" ");
}

export function altered(original) {
  const change = _(
    "This file was changed after it was issued, as mail programs and PDF viewers sometimes do. " +
      "Do not rely on what it shows.",
  );
  const recovered = {
    valid: _("The issued file can be recovered from it, and is valid."),
    revoked: _("The issued file can be recovered from it, and has been revoked."),
    expired: _("The issued file can be recovered from it, and has expired."),
    issuer_mismatch: _(
      "The issued file can be recovered from it, and is not from the school it names.",
    ),
  };
  return `${change} ${recovered[original.verdict]}`;
}

export function untrusted({ record: { registry, chainId: chain } }) {
  if (registry) {
    return _(
      "This file names registry {registry} on chain {chain}, which is not one that you trust. " +
        "Anyone can set up a registry: add one only on the word of the school itself, never " +
        "because a file names it.",
      { registry, chain },
    );
  }
  return _(
    "This code names a registry on chain {chain}, which is not one that you trust. Anyone can " +
      "set up a registry: add one only on the word of the school itself, never because a code " +
      "names it.",
    { chain },
  );
}

export function otherChain(diploma, facts) {
  const chains = { served: facts.chainId, named: diploma.record.chainId };
  return diploma.isCode
    ? _("The node serves chain {served}, but this code names chain {named}.", chains)
    : _("The node serves chain {served}, but this file names chain {named}.", chains);
}

export function tooOld(facts, maxAge) {
  return _(
    "{dated}, more than {days} days ago, so it may miss a revocation. {remedy}, or accept an " +
      "older answer with a higher maximum age.",
    { dated: horizon(facts), days: Number((maxAge / DAY).toPrecision(6)), remedy: remedy(facts) },
  );
}

export function olderThanDiploma(facts) {
  const parts = { dated: horizon(facts), remedy: remedy(facts) };
  return _("{dated}, before this diploma was made. {remedy}.", parts);
}

/** What else bears on a file or code that was issued. */
export function* notes({ record, attested }, facts, now) {
  const [dated, name] = [horizon(facts), record.issuerName];
  if (record.hiddenDetails) {
    yield ngettext(
      "The diploma has {number} more detail that this code does not cover. " +
        "To check all of it, ask for the original PDF.",
      "The diploma has {number} more details that this code does not cover. " +
        "To check all of it, ask for the original PDF.",
      record.hiddenDetails,
    );
  }
  if (attested) {
    yield _(
      "The school made these pages elsewhere and attached this record. Nothing checks that the " +
        "two agree, so compare the page with the fields here.",
    );
  }
  if (facts.heldName && facts.issuer.name !== name) {
    yield _("The diploma carries another name that this school has had: {name}.", { name });
  }
  if (facts.issuer.suspended) {
    yield _("This school is suspended from issuing new diplomas. Its earlier ones stand.");
  }
  if (facts.offline) {
    yield _("{dated}. A later revocation would not show.", { dated });
  } else if (now - facts.asOf.time > NODE_LAG) {
    yield _("{dated}, so it may be behind. A later revocation would not show.", { dated });
  }
  if (DEVELOPMENT_CHAINS.includes(facts.chainId)) {
    yield _("This registry is on a development chain, which is for trials only.");
  }
}

export function minute(time) {
  return `${new Date(1000 * time).toISOString().slice(0, 16).replace("T", " ")} UTC`;
}

export function asOf({ time, block }) {
  return _("{time}, block {block}", { time: minute(time), block });
}

export function files(number) {
  return ngettext("{number} file", "{number} files", number);
}

export function codes(number) {
  return ngettext("{number} code", "{number} codes", number);
}

function horizon(facts) {
  const time = minute(facts.asOf.time);
  return facts.offline
    ? _("The snapshot dates from {time}", { time })
    : _("The node's newest block dates from {time}", { time });
}

function remedy(facts) {
  return facts.offline ? _("Update the snapshot") : _("Try another node");
}
