// Conveniences only: every page works without this file.

/** Keeps a page about unfinished work current, and reloads it when the work is over. */
async function follow(region) {
  try {
    const text = await (await fetch(location.href)).text();
    const fresh = new DOMParser().parseFromString(text, "text/html").querySelector("[data-follow]");
    if (!fresh) return location.reload();
    if (fresh.textContent !== region.textContent) region.replaceChildren(...fresh.childNodes);
  } catch {
    // The portal may be restarting.
  }
  setTimeout(follow, 1500, region);
}

function withQuery(address, name, value = "") {
  const url = new URL(address);
  url.searchParams.set(name, value);
  return url;
}

/** Saves the design form as a draft while it is edited, one request at a time. */
function previewLive(form) {
  const picture = document.getElementById("specimen");
  const message = document.getElementById("design-fault");
  let timer;
  let last = Promise.resolve();

  async function save() {
    let fault = "The preview could not be made. Reload the page, or try a smaller file.";
    let key, note;
    try {
      const answer = await fetch(withQuery(location.href, "live"), { method: "POST", body: new FormData(form) });
      ({ fault, key, note } = await answer.json());
    } catch {
      // The message above stands.
    }
    message.textContent = fault ?? "";
    form.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    if (key) form.elements[key]?.setAttribute("aria-invalid", "true");
    if (fault) return;
    document.getElementById("design-note").textContent = note;
    picture.src = withQuery(picture.src, "at", Date.now());
    document.getElementById("design-draft").hidden = false;
  }

  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => (last = last.then(save)), 350);
  });
  form.addEventListener("submit", async (event) => {
    clearTimeout(timer);
    if (form.dataset.settled) return;
    // A draft that was saved after this would hide the design just put into use.
    event.preventDefault();
    await last;
    form.dataset.settled = "yes";
    setTimeout(() => form.requestSubmit(event.submitter));
  });
}

/** Checks the code after the address's #, which the browser itself sends to no server. */
async function checkCode(form) {
  if (!/[0-9]/.test(location.hash)) return;
  const answer = document.getElementById("answer");
  answer.textContent = form.dataset.waiting;
  try {
    const body = new URLSearchParams({ link: location.hash });
    const text = await (await fetch(form.action, { method: "POST", body })).text();
    const page = new DOMParser().parseFromString(text, "text/html");
    const found = page.getElementById("answer") ?? page.querySelector("main");
    if (body.get("link") !== location.hash) return; // Another code has been opened since.
    answer.replaceChildren(...found.childNodes);
    document.title = page.title;
  } catch {
    answer.textContent = form.dataset.failed;
  }
}

/** Posts the secret after the address's #, and takes it out of the browser's history. */
function sendSecret(form) {
  if (location.hash.length < 2) return;
  form.elements.secret_link.value = location.hash;
  history.replaceState(null, "", location.pathname);
  form.submit();
}

async function copy(button) {
  const field = document.getElementById(button.dataset.copy);
  field.select();
  const done = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
  document.getElementById("copied").textContent = button.dataset[done ? "done" : "failed"];
}

/** Lets a click on the preview fill in the code's place, in millimetres of the page. */
function pickSpot(picture) {
  const { left, top, place } = picture.closest("form").elements;
  picture.addEventListener("click", ({ offsetX, offsetY }) => {
    const [width, height, wide, high] = picture.dataset.pickSpot.split(" ").map(Number);
    const within = (share, whole, own) =>
      Math.round(Math.min(Math.max(share * whole - own / 2, 0), Math.floor(whole - own)));
    left.value = within(offsetX / picture.clientWidth, width, wide);
    top.value = within(offsetY / picture.clientHeight, height, high);
    place.value = "spot";
    picture.closest("form").requestSubmit();
  });
}

document.documentElement.classList.add("scripted");
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-print]")) window.print();
  if (target.matches("[data-copy]")) copy(target);
  if (target.matches("[data-keeps-code]")) target.hash = location.hash;
  if (target.dataset.suggestTime) target.form.elements.release_at.value = target.dataset.suggestTime;
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.dataset.presses) return;
  event.preventDefault();
  document.getElementById(event.target.dataset.presses).click();
});
for (const select of document.querySelectorAll("[data-own-zone]")) {
  select.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
  select.value ||= "UTC";
}
for (const form of document.querySelectorAll("[data-takes-code]")) {
  window.addEventListener("hashchange", () => checkCode(form));
  checkCode(form);
}
for (const form of document.querySelectorAll("[data-takes-secret]")) {
  window.addEventListener("hashchange", () => sendSecret(form));
  sendSecret(form);
}
for (const form of document.querySelectorAll("[data-submit-on-change]")) {
  form.addEventListener("change", () => form.requestSubmit());
}
for (const form of document.querySelectorAll("[data-outdates]")) {
  form.addEventListener("change", () => document.getElementById(form.dataset.outdates)?.remove());
}
document.querySelectorAll("[data-pick-spot]").forEach(pickSpot);
document.querySelectorAll("[data-follow]").forEach((region) => setTimeout(follow, 700, region));
document.querySelectorAll("[data-live-preview]").forEach(previewLive);
