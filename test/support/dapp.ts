import { takeSnapshot } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import hre from "hardhat";
import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import { ModuleKind, ScriptTarget, transpileModule } from "typescript";
import * as library from "../../relayer";
import { docExamples } from "../../scripts/support/doc-examples";
import * as client from "../../sdk/client";
import * as testing from "../../sdk/testing";
import { fundedWallet } from "./chain";
import { startRelayer } from "./relayer";
import { User } from "./user";

/** Leaves Hardhat's chain, which all suites share, as each test found it. */
export function restoreChainAfterEach() {
  let snapshot;
  beforeEach(async () => {
    snapshot = await takeSnapshot();
  });
  afterEach(() => snapshot.restore());
}

/**
 * For each test, a new relayer and a `DelegatedVault` that trusts it. `options` are those of `startRelayer`.
 * The chain is restored afterwards.
 */
export function useDapp(options = {}) {
  const dapp = new Dapp();
  restoreChainAfterEach();
  beforeEach(() => dapp.start(options));
  afterEach(() => dapp.relayer.close());
  return dapp;
}

class Dapp {
  async start(options) {
    this.relayer = await startRelayer(options);
    this.url = this.relayer.url;
    this.authenticator = this.relayer.authenticator.target;
    [this.owner, ...this.unlocked] = await hre.ethers.getSigners();
    this.vault = await hre.ethers.deployContract("DelegatedVault", [this.authenticator]);
  }

  /**
   * Someone with TOTP and 100 wei in the vault. The node holds an `unlocked` user's key, as an injected wallet would.
   *
   * `options` are for a wrapper. Its `askForCode` adds to `prompts`, and gives the queued `answers` before right codes.
   */
  async newUser({ unlocked = false } = {}) {
    const wallet = unlocked ? this.unlocked.pop() : await fundedWallet();
    await this.vault.connect(wallet).deposit({ value: 100n });
    const user = await new User(this.relayer, { wallet, prompts: [], answers: [] }).signIn();
    const askForCode = (prompt) => {
      user.prompts.push(prompt);
      return user.answers.length > 0 ? user.answers.shift() : user.nextCode();
    };
    user.options = { relayer: this.url, askForCode };
    return user.enrolTotp();
  }
}

/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    () => expect.fail("Expected a failure"),
    (error) => error,
  );
}

const sources = { only2fa: library, "only2fa/client": client, "only2fa/testing": testing };

/** Runs a guide's example as it is printed, against the source, with `names` as its free variables. Gives its exports. */
export async function runExample(page, title, names = {}) {
  const example = docExamples(page).get(title);
  expect(example, `${title} in ${page}`).to.be.a("string");
  const { outputText } = transpileModule(example, {
    compilerOptions: { module: ModuleKind.CommonJS, target: ScriptTarget.ES2022, esModuleInterop: true },
  });
  const load = (name) => sources[name.replace("@only2fa/sdk/", "only2fa/")] ?? createRequire(__filename)(name);
  const scope = { require: load, exports: {}, ...names };
  await compileFunction(`return (async () => {${outputText}})()`, Object.keys(scope))(...Object.values(scope));
  return scope.exports;
}
