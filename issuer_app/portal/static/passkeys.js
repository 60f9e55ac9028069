// Forms with `data-passkey` ask the student's passkey first, and send its answer as `signed`.

const fromHex = (hex) => Uint8Array.from(hex.match(/../g), (pair) => parseInt(pair, 16));
const fromBase64 = (text) =>
  Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
const toBase64 = (buffer) =>
  btoa(String.fromCharCode(...new Uint8Array(buffer)))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
const encoded = (response, ...names) =>
  Object.fromEntries(names.map((name) => [name, toBase64(response[name])]));

async function create({ challenge, host, user, name }) {
  const { id, type, response } = await navigator.credentials.create({
    publicKey: {
      challenge: fromHex(challenge),
      rp: { id: host, name: "Diplomas" },
      user: { id: new TextEncoder().encode(user), name, displayName: name },
      pubKeyCredParams: [-7, -8, -257].map((alg) => ({ type: "public-key", alg })),
      authenticatorSelection: { userVerification: "required", residentKey: "preferred" },
    },
  });
  return { id, rawId: id, type, response: encoded(response, "clientDataJSON", "attestationObject") };
}

async function sign({ challenge, host, credential }) {
  const { response } = await navigator.credentials.get({
    publicKey: {
      challenge: fromHex(challenge),
      rpId: host,
      allowCredentials: [{ type: "public-key", id: fromBase64(credential) }],
      userVerification: "required",
    },
  });
  return encoded(response, "authenticatorData", "clientDataJSON", "signature");
}

/** Signs each answer that the form lists, with a new passkey if the student has none. */
async function agree(form) {
  let { credential } = form.dataset;
  if (!credential) {
    const made = await create(form.dataset);
    form.elements.made.value = JSON.stringify(made);
    credential = made.id;
  }
  for (const field of form.querySelectorAll("[data-answer]")) {
    const signed = await sign({ ...form.dataset, credential, challenge: field.dataset.answer });
    field.value = JSON.stringify(signed);
  }
}

for (const form of document.querySelectorAll("[data-passkey]")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      const ask = form.dataset.passkey === "create" ? create : sign;
      if (form.dataset.passkey === "agree") await agree(form);
      else form.elements.signed.value = JSON.stringify(await ask(form.dataset));
    } catch {
      // Sent unsigned: the portal still takes a withdrawal, and explains anything else.
    }
    form.submit();
  });
}
