// The one function that decides a verdict. It does no I/O. Mirrors verifier/verdicts.py.

import { FormatError, NewerFormat, NotACode, Unavailable } from "./errors.js";
import { DAY, MINUTE } from "./facts.js";
import { _ } from "./language.js";
import * as wording from "./wording.js";

// A chain that mines on demand has no newer block to show, so a node gets some grace.
const NODE_GRACE = 10 * MINUTE;
const CLOCK_ERROR = DAY;

/**
 * Judges a file or a code, given what a file would be with common damage undone. Each comes as
 * `{ diploma, facts }`, without facts where no trusted source covers the registry that it names.
 *
 * In order; the first check that fails gives the verdict:
 * 1. The file is not a damaged copy of one that was issued.
 * 2. It holds one record or code that we can read.
 * 3. It names a trusted registry.
 * 4. The source answered, for the right chain, and recently enough.
 * 5. Its root was issued by the issuer that it names.
 * 6. That issuer has held the name that it gives, if it is a file.
 * 7. Neither it nor its cohort is revoked.
 * 8. It has not expired.
 */
export function decide({ diploma, facts }, repairs, now, maxAge) {
  const { record, digest } = diploma;
  const result = (verdict, message, more) =>
    ({ verdict, message, record, digest, asOf: facts?.asOf, notes: [], ...more });
  const originals = repairs.map((one) => decide(one, [], now, maxAge));
  const original = originals.find((one) => one.issuedAt);

  if (original && !facts?.root?.issuedAt) {
    const { issuer, asOf } = original;
    return result("altered", wording.altered(original), { issuer, asOf, original });
  }
  if (diploma instanceof NewerFormat) return result("undetermined", diploma.message);
  if (diploma instanceof NotACode) {
    return result("not_a_diploma", `${diploma.message} ${_(wording.SCAN_AGAIN)}`);
  }
  if (diploma instanceof FormatError) {
    // It may be a real diploma, damaged in mail.
    const open = originals.find((one) => one.verdict === "undetermined");
    if (open) return result("undetermined", open.message);
    return result("not_a_diploma", `${diploma.message} ${_(wording.ASK_FOR_ORIGINAL)}`);
  }
  if (!facts) return result("untrusted_registry", wording.untrusted(diploma));
  if (facts instanceof Unavailable) return result("undetermined", facts.message);
  if (facts.chainId !== record.chainId) {
    return result("undetermined", wording.otherChain(diploma, facts));
  }
  if (now - facts.asOf.time > maxAge) return result("undetermined", wording.tooOld(facts, maxAge));
  if (!facts.root.issuedAt || !facts.issuer) {
    return predates(facts, record, now)
      ? result("undetermined", wording.olderThanDiploma(facts))
      : result("not_registered", wording.notRegistered(diploma, facts));
  }

  const { issuer, root, leaf } = facts;
  const revocations = [root.revokedAt, leaf.revokedAt].filter(Boolean);
  const revokedAt = revocations.length > 0 ? Math.min(...revocations) : 0;
  const notes = [...wording.notes(diploma, facts, now)];
  const issued = { issuer, issuedAt: root.issuedAt, revokedAt, notes };
  if (!diploma.isCode && !facts.heldName) {
    return result("issuer_mismatch", wording.mismatch(issuer), issued);
  }
  if (revokedAt) return result("revoked", wording.revoked(issuer, revokedAt), issued);
  // The block's time counts too, so that a clock which is behind cannot revive a diploma.
  const today = wording.minute(Math.max(now, facts.asOf.time)).slice(0, 10);
  if (record.expiresOn && record.expiresOn < today) {
    return result("expired", wording.expired(issuer, record.expiresOn), issued);
  }
  return result("valid", wording.valid(diploma, issuer), issued);
}

/** Whether the source stops before the diploma was made. One dated in the future never was. */
function predates(facts, record, now) {
  const horizon = facts.asOf.time + (facts.offline ? 0 : NODE_GRACE);
  return horizon < record.createdAt && record.createdAt <= now + CLOCK_ERROR;
}
