// What page.py puts into the page.

const settings = JSON.parse(document.getElementById("settings").textContent);

export const VIEWS = settings.views;
export const HEADLINES = settings.headlines;
export const CODE_HEADLINES = settings.codeHeadlines;
export const INITIALISMS = settings.initialisms;
/** The text of a trust file, or null. */
export const BUILT_IN_TRUST = settings.trust;
export const LANGUAGES = settings.languages;
