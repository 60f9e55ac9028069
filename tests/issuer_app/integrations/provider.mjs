// An OpenID Connect provider with a plain sign-in form. Takes its port, a redirect URI, and accounts.

import { generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import Provider from "oidc-provider";

const [port, redirectUri, people] = process.argv.slice(2);
const accounts = JSON.parse(people);
const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "portal", client_secret: "s3:cr/et", redirect_uris: [redirectUri] }],
  claims: { email: ["email", "email_verified"], student: ["student_number"] },
  features: { devInteractions: { enabled: false } }, // Its pages load a font from elsewhere.
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...accounts[sub] }) }),
  jwks: { keys: [key] },
  pkce: { required: () => true },
});
const answer = provider.callback();

createServer(async (request, response) => {
  if (!request.url.startsWith("/interaction/")) return answer(request, response);
  const accountId = new URL(request.url, provider.issuer).searchParams.get("login");
  if (!accountId) {
    response.setHeader("Content-Type", "text/html");
    return response.end('<form><input name="login" aria-label="Login"><button>Go</button></form>');
  }
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, result);
}).listen(port, "127.0.0.1", () => console.log("Ready"));
