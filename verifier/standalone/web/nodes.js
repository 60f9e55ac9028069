// Reading a registry's state from one or more nodes, which must agree. Mirrors verifier/nodes.py.

import * as abi from "./abi.js";
import { sha256, toUtf8 } from "./bytes.js";
import { Unavailable } from "./errors.js";
import { byAge } from "./facts.js";
import { _ } from "./language.js";
import { Node } from "./rpc.js";
import { VIEWS } from "./settings.js";

const MAX_LOOKUP = 1024;

/** A trusted registry and the nodes through which to read it. */
export class Nodes {
  #timeout;

  constructor({ name, chainId, registry, urls }, timeout) {
    Object.assign(this, { name, chainId, registry, urls });
    this.#timeout = timeout;
  }

  async facts(diplomas, signal) {
    if (this.urls.length === 0) {
      throw new Unavailable(
        _("No node is set for registry {registry}. Enter one below.", { registry: this.registry }),
      );
    }
    const nodes = this.urls.map((url) => new Node(url, this.#timeout, signal));
    const state = await PinnedRegistry.pin(nodes, this.registry, this.chainId);
    try {
      return await factsFrom(state, diplomas);
    } catch (error) {
      if (!(error instanceof abi.AbiError)) throw error;
      throw new Unavailable(
        _("The node's answers for {registry} are not a diploma registry's.", {
          registry: this.registry,
        }),
      );
    }
  }
}

async function factsFrom(state, diplomas) {
  const facts = new Map();
  for (const address of new Set(diplomas.map(({ record }) => record.issuerAddress))) {
    const own = diplomas.filter(({ record }) => record.issuerAddress === address);
    const wanted = new Set(own.flatMap(({ root, digest }) => [root, digest]));
    const issuer = await state.issuer(address);
    const entries = await state.entries(address, [...wanted]);
    const held = new Map();
    for (const diploma of own) {
      const name = diploma.record.issuerName;
      if (!held.has(name)) held.set(name, Boolean(name) && (await state.heldName(address, name)));
      facts.set(diploma, {
        chainId: state.chainId,
        asOf: state.asOf,
        offline: false,
        issuer,
        heldName: held.get(name),
        root: entries.get(diploma.root),
        leaf: entries.get(diploma.digest),
      });
    }
  }
  return diplomas.map((diploma) => facts.get(diploma));
}

/** The registry's views at one block. A malformed answer throws AbiError. */
class PinnedRegistry {
  /** At the newest block that every node has. */
  static async pin(nodes, registry, trustedChainId) {
    const served = await askEach(nodes, (node) => node.chainId());
    const chainId = trustedChainId ?? served[0];
    const stray = served.findIndex((chain) => chain !== chainId);
    if (stray >= 0) {
      throw nodes[stray].failure(`serves chain ${served[stray]}, not chain ${chainId}`);
    }

    const tips = await askEach(nodes, async (node) => ({ node, tip: await node.block() }));
    const [asOf] = tips.map(({ tip }) => tip).sort(byAge);
    const ahead = tips.filter(({ tip }) => !isSameBlock(tip, asOf));
    for (const { node } of ahead) {
      if (!isSameBlock(await node.block(asOf.block), asOf)) {
        throw disagreement(nodes, `about block ${asOf.block}`);
      }
    }
    return Object.assign(new PinnedRegistry(), { nodes, registry, chainId, asOf, ahead });
  }

  async issuer(address) {
    const fields = await this.#view("describe", abi.word(address));
    if (fields.number(0) === 0) return null;
    return { address, name: fields.text(4), website: fields.text(5), suspended: fields.flag(3) };
  }

  async heldName(address, name) {
    return (await this.#view("heldName", abi.word(address) + (await sha256(toUtf8(name))))).flag(0);
  }

  async entries(address, digests) {
    let slots = [];
    for (let start = 0; start < digests.length; start += MAX_LOOKUP) {
      const batch = abi.array(digests.slice(start, start + MAX_LOOKUP));
      const answer = await this.#view("entries", abi.word(address) + abi.word(64) + batch);
      slots = slots.concat(answer.array(0));
    }
    if (slots.length !== digests.length) throw new abi.AbiError("one slot for each digest");
    return new Map(digests.map((digest, index) => [digest, this.#entry(slots[index])]));
  }

  #entry(slot) {
    const seconds = (hex) => this.nodes[0].seconds(BigInt(`0x${hex}`));
    return { revokedAt: seconds(slot.slice(0, 32)), issuedAt: seconds(slot.slice(32)) };
  }

  async #view(name, encodedArguments) {
    const call = (node, { block }) =>
      node.call(this.registry, VIEWS[name] + encodedArguments, block);
    const [answer, ...others] = await askEach(this.nodes, (node) => call(node, this.asOf));
    if (others.some((other) => other !== answer)) {
      throw disagreement(this.nodes, `about the registry at block ${this.asOf.block}`);
    }
    // Otherwise one lagging node could hide a revocation that the others already have.
    for (const { node, tip } of this.ahead) {
      if ((await call(node, tip)) !== answer) {
        throw disagreement(this.nodes, "because one is behind and lacks a recent change");
      }
    }
    return new abi.Words(answer);
  }
}

/** In turn, so that of two faulty nodes it is always the first that gets named. */
async function askEach(nodes, ask) {
  const answers = [];
  for (const node of nodes) answers.push(await ask(node));
  return answers;
}

function isSameBlock(one, other) {
  return byAge(one, other) === 0 && one.hash === other.hash;
}

function disagreement(nodes, how) {
  const labels = nodes.map((node) => node.label).join(", ");
  return new Unavailable(`The nodes (${labels}) disagree ${how}. Try again in a moment.`);
}
