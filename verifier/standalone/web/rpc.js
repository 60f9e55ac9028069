// JSON-RPC to one node: the page's only use of the network. Mirrors verifier/rpc.py.
// Whatever goes wrong is Unavailable, and never names the API key.

import { Unavailable } from "./errors.js";
import { LAST_SECOND } from "./facts.js";
import { _ } from "./language.js";

const HTTP_CAUSES = {
  401: ": it wants an API key, or does not accept this one",
  402: ": its plan's allowance is used up",
  403: ": it does not allow this request",
  429: ": too many requests",
};

// These mirror registry_contract/refusals.py.
const BUSY_STATUSES = [429, 502, 503, 504];
const PASSING =
  /rate.?limit|request rate|too many requests|per second|request count|(header|block) not found|unknown block|could not be found/i;
const PAUSES = [250, 500]; // Milliseconds before each further try.

/** The node is busy or behind. */
class Passing extends Unavailable {}

export class Node {
  #url;
  #timeout;
  #signal;

  /** `timeout` is in seconds. Once `signal` is aborted, no further request is made. */
  constructor(url, timeout, signal) {
    this.label = url.label;
    this.#url = url;
    this.#timeout = timeout;
    this.#signal = signal;
  }

  async chainId() {
    return this.#quantity(await this.#request("eth_chainId"));
  }

  /** The newest block, or the one with this number. */
  async block(number = null) {
    const found = await this.#request("eth_getBlockByNumber", tag(number), false);
    if (!isObject(found)) throw this.failure(`does not have block ${number ?? "latest"}`);
    const block = this.#quantity(found.number);
    if (number !== null && number !== block) throw this.#nonsense();
    const time = this.seconds(this.#quantity(found.timestamp));
    return { block, time, hash: this.#data(found.hash) };
  }

  async call(contract, data, block) {
    const call = { to: contract, data: `0x${data}` };
    const answer = this.#data(await this.#request("eth_call", call, tag(block)));
    if (!answer) throw this.failure(`has no contract code at the registry's address, ${contract}`);
    return answer;
  }

  seconds(value) {
    if (value > LAST_SECOND) throw this.#nonsense();
    return Number(value);
  }

  failure(what) {
    return new Unavailable(_("The node at {node} {failed}.", { node: this.label, failed: what }));
  }

  async #request(method, ...params) {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    for (const pause of PAUSES) {
      try {
        return await this.#answer(body);
      } catch (error) {
        if (!(error instanceof Passing)) throw error;
        await new Promise((resume) => setTimeout(resume, pause));
      }
    }
    return this.#answer(body);
  }

  async #answer(body) {
    this.#signal.throwIfAborted();
    const { type, status, answer } = await this.#post(body);
    if (type === "opaqueredirect") throw this.failure("answered with a redirect");
    if (status !== 200) {
      const failure = this.failure(`answered with HTTP ${status}${HTTP_CAUSES[status] ?? ""}`);
      throw BUSY_STATUSES.includes(status) ? new Passing(failure.message) : failure;
    }
    return this.#result(answer.trim());
  }

  async #post(body) {
    const deadline = AbortSignal.timeout(Math.ceil(1000 * this.#timeout));
    try {
      const response = await fetch(this.#url.target, {
        method: "POST",
        headers: { "Content-Type": "application/json", ...this.#url.headers },
        body,
        credentials: "omit",
        redirect: "manual", // Only the chosen node is contacted.
        referrerPolicy: "no-referrer",
        signal: deadline,
      });
      return { type: response.type, status: response.status, answer: await response.text() };
    } catch {
      const seconds = this.#timeout;
      if (deadline.aborted) throw this.failure(_("did not answer within {seconds} seconds", { seconds }));
      // A browser does not tell a page which of these it was.
      throw this.failure(_("could not be reached: it is down, or takes no requests from web pages"));
    }
  }

  #result(answer) {
    if (!answer) throw this.failure(_("gave an empty answer"));
    let response;
    try {
      response = JSON.parse(answer);
    } catch {
      const what = answer.startsWith("<") ? "a web page (HTML)" : "something unreadable";
      throw this.failure(`answered with ${what}, not JSON-RPC`);
    }
    if (!isObject(response)) throw this.#nonsense();
    const { error, result } = response;
    if (isEmpty(error)) return result;
    const failure = this.failure(`refused: ${this.#quote(error.message ?? error)}`);
    throw error.code === 429 || PASSING.test(error.message) ? new Passing(failure.message) : failure;
  }

  #quote(said) {
    const text = this.#url.withoutSecrets(typeof said === "string" ? said : JSON.stringify(said));
    return [...text].slice(0, 200).join("").replace(/\.+$/, "");
  }

  #quantity(value) {
    if (typeof value !== "string" || !/^0x[0-9a-fA-F]{1,64}$/.test(value)) throw this.#nonsense();
    return BigInt(value);
  }

  #data(value) {
    if (typeof value !== "string" || !/^(0x)?[0-9a-fA-F]*$/.test(value) || value.length % 2) {
      throw this.#nonsense();
    }
    return value.replace("0x", "").toLowerCase();
  }

  #nonsense() {
    return this.failure(_("gave an answer that makes no sense"));
  }
}

function tag(block) {
  return block === null ? "latest" : `0x${block.toString(16)}`;
}

function isObject(value) {
  return value instanceof Object && !Array.isArray(value);
}

function isEmpty(value) {
  return value instanceof Object ? Object.keys(value).length === 0 : !value;
}
