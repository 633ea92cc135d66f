import { expect } from "chai";
import { parseEther, toBeHex } from "ethers";
import fc from "fast-check";
import hre from "hardhat";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout as pause } from "node:timers/promises";
import { HOUR, MINUTE } from "../../relayer/common/clock";
import { fundedWallet } from "../support/chain";
import { bodyOf } from "../support/http";
import { eventually, install, on } from "../support/installation";
import { serveOnLoopback } from "../support/loopback";
import { bindRecoveryWallet } from "../support/recovery";
import { merged } from "../support/relayer";
import { totpAt } from "../support/user";
import { expectNothingLost, isFlowing, LENIENT, runClient, spend, tally } from "./ledger";

const KILLS = Number(process.env.KILLS ?? 50);
const CLIENTS = 8;
const DELAYS = fc.sample(fc.integer({ min: 0, max: 150 }), { seed: 8, numRuns: KILLS, unbiased: true });

/** Keeps each notice once, under the id that its repeats share. */
async function startWebhook() {
  const received = { notices: new Map(), posts: 0 };
  const keep = async (req, res) => {
    received.notices.set(req.headers["webhook-id"], await json(req));
    received.posts++;
    res.end();
  };
  // A sender may be killed in the middle of its post.
  const { port, close } = await serveOnLoopback(() => createServer((req, res) => keep(req, res).catch(() => {})));
  const dataOf = (type) => [...received.notices.values()].filter((one) => one.type === type).map(({ data }) => data);
  const settings = { url: `http://127.0.0.1:${port}/`, secret: `whsec_${Buffer.alloc(32, 1).toString("base64")}` };
  return Object.assign(received, { settings, dataOf, close });
}

describe(`${KILLS} SIGKILLs under load`, () => {
  let site, webhook;
  before(async () => {
    webhook = await startWebhook();
    const uncapped = { webhook: webhook.settings, limits: { mailsPerAddressPerHour: 2 * KILLS } };
    site = await install({ config: merged(LENIENT, uncapped) });
  });
  after(async () => {
    await site.remove();
    await webhook.close();
  });

  /** Gives the watcher work: each call announces another escape, and has the watcher look. */
  async function escapeAnnouncer(instance) {
    const owner = await (await instance.walletUser()).enrolTotp();
    owner.nextCode = () => owner.backupCodes.pop();
    const recovery = (await bindRecoveryWallet(owner)).connect(hre.ethers.provider);
    await (await fundedWallet()).sendTransaction({ to: recovery, value: parseEther("10") });
    const authenticator = instance.authenticator.connect(recovery);
    const hashes = [];
    async function announce(current) {
      const call = toBeHex(hashes.length, 4);
      hashes.push((await authenticator.announceEscape(owner.wallet, owner.wallet, recovery, 0, call)).hash);
      on(current, owner)
        .get("/v1/approvals")
        .catch(() => {});
    }
    return { announce, hashes };
  }

  /** With a clock by which the leases of killed senders have run out. Returns the store. */
  async function finishBackgroundWork() {
    const { relayer } = site;
    relayer.now = Date.now() + HOUR;
    await relayer.restart();
    await relayer.services.watcher.pass();
    await relayer.flushOutbox();
    return relayer.services.db;
  }

  it("lose no acknowledged enrolment, approval or notice, revive no code, and tell of each escape once", async function () {
    this.timeout(KILLS * MINUTE);
    const everyone = [];
    const figures = { enrolments: 0, acknowledged: 0, cutOff: 0 };
    let instance = await site.serve();
    const escapes = await escapeAnnouncer(instance);

    for (const delay of DELAYS) {
      const people = [];
      const clients = Array.from({ length: CLIENTS }, () => runClient(instance, people));
      await eventually("approvals are flowing", () => isFlowing(people));
      await escapes.announce(instance);
      await pause(delay);
      await instance.stop("SIGKILL");
      // What fetch throws for a lost connection. Anything else is a wrong answer.
      for (const error of await Promise.all(clients))
        expect(error.message, error.stack).to.be.oneOf(["fetch failed", "terminated"]);
      tally(figures, people);

      instance = await site.serve();
      await Promise.all(people.map((person) => expectNothingLost(instance, person)));
      everyone.push(...people);
    }

    // Those of the last minutes, whose codes would still be in the window.
    for (const person of everyone.slice(-50 * CLIENTS)) {
      await expectNothingLost(instance, person);
      bodyOf(await spend(on(instance, person.user), totpAt(person.user.secret, Date.now() + 5 * 30_000)), 201);
    }
    await instance.stop();
    const db = await finishBackgroundWork();

    const nonces = everyone.flatMap(({ attempts }) => attempts.map(({ nonce }) => nonce));
    expect(new Set(nonces).size).to.equal(nonces.length);
    const stored = new Set((await db.selectFrom("approvals").select("nonce").execute()).map(({ nonce }) => nonce));
    expect(nonces.filter((nonce) => !stored.has(nonce))).to.deep.equal([]);

    const wallets = await db.selectFrom("wallets").select(["address", "accountId"]).execute();
    const told = new Set(webhook.dataOf("notice.session.new_place").map(({ accountId }) => accountId));
    const toldWallets = new Set(wallets.filter(({ accountId }) => told.has(accountId)).map(({ address }) => address));
    const owed = everyone.filter(({ noticed }) => noticed).map(({ user }) => user.wallet.address.toLowerCase());
    expect(owed.filter((address) => !toldWallets.has(address))).to.deep.equal([]);
    const announced = webhook.dataOf("notice.escape.announced").map(({ transactionHash }) => transactionHash);
    expect(announced.sort()).to.deep.equal(escapes.hashes.sort());

    expect(figures.cutOff, "kills fell in the middle of approvals").to.be.above(KILLS / 2);
    console.log("     ", { ...figures, notices: webhook.notices.size, repeats: webhook.posts - webhook.notices.size });
  });
});
