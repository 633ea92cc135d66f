import { Wallet } from "ethers";
import hre from "hardhat";
import { createServer } from "node:http";
import { setTimeout as pause } from "node:timers/promises";
import { inspect } from "node:util";
import { createAccount, updateAccount, withAccount } from "../../relayer/core/accounts/account";
import { hashNewPassword } from "../../relayer/core/accounts/passwords";
import { transact } from "../../relayer/core/context";
import { sendOutbox } from "../../relayer/core/send-outbox";
import { createApp } from "../../relayer/http/app";
import { startServices } from "../../relayer/services";
import { generateKey } from "../../relayer/settings/keys";
import { parseSettings } from "../../relayer/settings/parse-settings";
import { fundedWallet, localChain } from "./chain";
import { createDatabase } from "./database";
import { bodyOf, request } from "./http";
import { serveOnLoopback } from "./loopback";
import { startSmsProvider } from "./providers";
import { startSmtp } from "./smtp";
import { PASSWORD, User } from "./user";

export function merged(base, override) {
  const isTree = (value) => value?.constructor === Object;
  const entries = Object.entries(override).map(([key, value]) => [
    key,
    isTree(value) && isTree(base[key]) ? merged(base[key], value) : value,
  ]);
  return { ...base, ...Object.fromEntries(entries) };
}

/**
 * A real relayer on loopback, with its own database and authenticator. Its clock stands still until `advance`.
 *
 * - `config`: settings over the defaults, or a function from the relayer to them.
 * - `sms`: `true` or a mode starts `relayer.sms`, a provider. `mail: true` starts `relayer.smtp`.
 * - `parts`: a `signer` or a `clock` in place of the usual ones.
 */
export async function startRelayer(options = {}) {
  return new TestRelayer().start(options);
}

/** The same for a suite: started before its first test and closed after its last. */
export function useRelayer(options = {}) {
  const relayer = new TestRelayer();
  before(() => relayer.start(options));
  after(() => relayer.close());
  return relayer;
}

class TestRelayer {
  /** Every log entry, as text. */
  logLines = [];
  #people = 0;

  async start({ config = {}, sms, mail, parts = {} }) {
    // Second 1 of a TOTP step.
    this.now = Math.floor(Date.now() / 30_000) * 30_000 + 1000;
    this.signer = new Wallet(generateKey());
    const [owner] = await hre.ethers.getSigners();
    const trusted = [await (parts.signer ?? this.signer).getAddress()];
    this.authenticator = await hre.ethers.deployContract("TwoFactorAuthentication", [owner, trusted]);
    const { chainId, rpcUrl } = await localChain();
    this.chain = { chainId, rpcUrl, authenticator: this.authenticator.target };
    this.database = await createDatabase();
    if (sms) this.sms = await startSmsProvider(sms === true ? {} : { mode: sms });
    if (mail) this.smtp = await startSmtp();
    this.server = await serveOnLoopback(() => createServer((req, res) => this.app(req, res)));
    this.url = `http://127.0.0.1:${this.server.port}`;

    const write = (fields, message) => void this.logLines.push(`${message} ${inspect(fields, { depth: 5 })}`);
    this.parts = { clock: () => this.now, log: { debug: write, info: write, warn: write, error: write }, ...parts };
    this.config = {
      // A host name, because passkeys need one.
      http: { publicUrl: `http://localhost:${this.server.port}` },
      database: { url: this.database.url },
      keys: { signer: this.signer.privateKey, encryption: [generateKey()] },
      chains: [this.chain],
      limits: { requestsPerMinutePerIp: 0 },
      ...(sms && { services: { mfa: this.sms.settings } }),
      ...(mail && { mail: this.smtp.settings }),
    };
    await this.restart(typeof config === "function" ? config(this) : config);
    return this;
  }

  /** Stops and starts on the same database and port, with these changes to the settings. */
  async restart(changes = {}) {
    await this.services?.close();
    this.services = undefined;
    this.config = merged(this.config, changes);
    this.services = await startServices(parseSettings(this.config, process.cwd()), this.parts);
    this.app = createApp(this.services);
  }

  async close() {
    await this.server.close();
    await Promise.all([this.sms?.close(), this.smtp?.close()]);
    await this.services?.close();
    await this.database.drop();
  }

  advance(milliseconds) {
    this.now += milliseconds;
  }

  request(method, path, options) {
    return request(method, this.url + path, options);
  }

  async signChallenge(wallet, fields = {}) {
    const body = { address: wallet.address, chainId: this.chain.chainId, ...fields };
    const { message } = bodyOf(await this.request("POST", "/v1/sessions/challenge", { body }), 200);
    return { message, signature: await wallet.signMessage(message) };
  }

  /** Signed in, with a funded wallet and no factor yet. */
  async walletUser() {
    return new User(this, { wallet: await fundedWallet() }).signIn();
  }

  /** Signed in, with a confirmed address and no factor yet. `fields` are columns of the account. */
  async passwordUser(fields = {}) {
    const email = fields.email ?? `user${++this.#people}@example.com`;
    this.passwordHash ??= await hashNewPassword(this.services, { organisationId: null }, PASSWORD);
    const password = { passwordHash: this.passwordHash, passwordSetAt: this.now };
    const { id } = await transact(this.services, (tx) =>
      createAccount(tx, { email, emailConfirmed: 1, ...password, ...fields }),
    );
    return new User(this, { id, email, password: PASSWORD }).signIn();
  }

  /** Returns its id. `fields` are columns of the organisation. */
  async organisation(fields = {}) {
    const row = { name: "Example", createdAt: this.now, ...fields };
    const insert = ({ db }) => db.insertInto("organisations").values(row).returning("id").executeTakeFirstOrThrow();
    return (await transact(this.services, insert)).id;
  }

  /** Runs `work(tx, account)` as an admin's action would; or sets columns of the account. */
  onAccount(id, work) {
    return withAccount(
      this.services,
      id,
      typeof work === "function" ? work : (tx, one) => updateAccount(tx, one, work),
    );
  }

  newPhone() {
    return `+4179${String(1_000_000 + ++this.#people)}`;
  }

  /** Resolves once every queued mail and notice has been sent. Those that waited together arrive in any order. */
  async flushOutbox() {
    for (let round = 0; round < 500; round++) {
      await Promise.all(["mail", "sms", "webhook"].map((kind) => sendOutbox(this.services, kind)));
      if (!(await this.services.db.selectFrom("outbox").select("id").executeTakeFirst())) return;
      // The relayer's own worker may be in the middle of sending one.
      await pause(10);
    }
    throw new Error("The outbox did not empty");
  }

  /** The token in the latest link that was mailed to an address. */
  async mailedToken(to) {
    await this.flushOutbox();
    const mails = this.smtp.mails.filter((mail) => mail.to === to);
    return mails.map(({ text }) => /token=(\w+)/.exec(text)?.[1]).findLast(Boolean);
  }
}
