// Failures that have a name. Their messages are written for an employer.

export class FormatError extends Error {}

/** The file has no record, several, or a malformed one, or is too large. */
export class NotADiploma extends FormatError {}

/** The text holds no code, or a malformed one. */
export class NotACode extends FormatError {}

/** The record or code is of a version that this code does not know. */
export class NewerFormat extends FormatError {}

/** A source could give no answer. */
export class Unavailable extends Error {}

/** The choice of what to trust is missing or malformed. */
export class TrustError extends Error {}

/** For `promise.catch`: gives an error of this kind as a value, and lets any other through. */
export function asValue(kind) {
  return (error) => {
    if (error instanceof kind) return error;
    throw error;
  };
}
