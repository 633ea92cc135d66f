import { expect } from "chai";
import { Wallet } from "ethers";
import fc from "fast-check";
import { DAY } from "../../../../relayer/common/clock";
import { generateKey } from "../../../../relayer/settings/keys";
import { bodyOf } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { User } from "../../../support/user";
import { batchFor, CHANGES, ENROLMENTS, EVENTS, FLOODS, RESETS, SIGN_INS } from "./moves";
import { PASSWORD_LOGINS, Thief } from "./thief";

const HOLD = 7 * DAY;
const SEED = Number(process.env.THIEF_SEED ?? 12);
const RUNS = Number(process.env.THIEF_RUNS ?? 60);
const MOVES = { ...SIGN_INS, ...ENROLMENTS, ...CHANGES, ...FLOODS, ...RESETS, ...EVENTS };

/** Small, so that a few requests reach each of them. */
const limits = {
  wrongCodesPer30Days: 8,
  wrongPasswordsPerHour: 3,
  factorsPerAccount: 6,
  walletsPerAccount: 3,
  approvalRequestsPerAccount: 4,
  approvalRequestsPerSession: 2,
  messagesPerAccountPerDay: 6,
  emailChangesPerHour: 2,
};

const oneOf = (moves, weight) => ({ weight, arbitrary: fc.constantFrom(...Object.keys(moves)) });
const anyMove = fc.oneof(
  ...[oneOf(SIGN_INS, 3), oneOf(ENROLMENTS, 4), oneOf(CHANGES, 5)],
  ...[oneOf(FLOODS, 2), oneOf(RESETS, 2), oneOf(EVENTS, 2)],
);
/** Chance alone seldom gets him a factor of his own, so half of the thefts begin with the moves that can. */
const anyOpening = fc.oneof(
  fc.constant([]),
  fc.tuple(...[RESETS, ENROLMENTS].map((moves) => fc.constantFrom(...Object.keys(moves)))),
);
const anyTheft = fc.record({
  has: fc.constantFrom("key", "password", "key and password"),
  role: fc.constantFrom("user", "admin"),
  phone: fc.boolean(),
  opening: anyOpening,
  moves: fc.array(anyMove, { minLength: 1, maxLength: 24, size: "max" }),
});

let people = 0;

/** Someone whom every face knows, with an authenticator and backup codes. */
async function newOwner(relayer, { role, phone }) {
  const names = { organisationId: await relayer.organisation(), username: `owner-${++people}` };
  const owner = Object.assign(await relayer.passwordUser({ ...names, role }), names);
  await owner.enrolTotp();
  if (phone) await owner.enrolSms();
  const wallet = new Wallet(generateKey());
  bodyOf(await owner.linkWallet(wallet), 201);
  return Object.assign(owner, { wallet });
}

/** The model: since when the owner has known of a hold and been able to undo it. */
class World {
  toldAt = Infinity;

  constructor(relayer, owner, has) {
    Object.assign(this, { relayer, owner, thief: new Thief(relayer, owner, has) });
  }

  lockedOutFor(time) {
    const ranOut = this.holdRanOut();
    this.relayer.advance(time);
    if (!ranOut) this.toldAt += time;
  }

  holdRanOut() {
    return this.relayer.now >= this.toldAt + HOLD;
  }

  async readMail() {
    await this.relayer.flushOutbox();
    const told = this.relayer.smtp.mails.some(({ to, text }) => to === this.owner.email && /on hold/.test(text));
    if (told) this.toldAt = Math.min(this.toldAt, this.relayer.now);
  }
}

/** By the portal's steps, with her key, her mailbox and her backup codes. Returns her, signed in. */
async function evict({ relayer, owner, thief }) {
  const backupCodes = [...owner.backupCodes];
  const byKey = () => new User(relayer, { wallet: owner.wallet }).signIn();
  let her = await byKey();
  if (bodyOf(await her.get("/v1/sessions/current"), 200).hold) {
    bodyOf(await her.post("/v1/holds/undo", { code: backupCodes.pop() }), 204);
    her = await byKey();
  }
  await her.verify(backupCodes.pop());
  await her.enrolTotp();

  const password = "what only the owner knows";
  bodyOf(await her.put("/v1/account/password", { password }), 204);
  for (const { address } of bodyOf(await her.get("/v1/wallets"), 200).wallets)
    if (address !== owner.wallet.address) bodyOf(await her.delete(`/v1/wallets/${address}`), 204);
  if (thief.keys.includes(owner.wallet))
    bodyOf(await her.put(`/v1/wallets/${owner.wallet.address}/sign-in`, { allowed: false }), 200);
  bodyOf(await her.delete("/v1/sessions"), 204);
  expect(bodyOf(await her.get("/v1/sessions/current"), 200).account.email).to.equal(owner.email);
  return Object.assign(her, { email: owner.email, password, backupCodes: her.backupCodes ?? backupCodes });
}

async function expectShutOut({ relayer, owner, thief }) {
  expect(await thief.approves(), "he approves").to.equal(false);
  await thief.resetPasswordByMail();
  await thief.signInWithKey();
  await thief.signInWithKey(thief.keys.at(-1));
  for (const face of Object.keys(PASSWORD_LOGINS)) await thief.signInWithPassword(face);
  for (const token of thief.tokens) {
    const factors = await thief.got(new User(relayer, { token }).get("/v1/factors"));
    // A key that she has unlinked opens a new, empty account.
    expect(factors?.factors ?? [], `a session of his in the account of ${owner.email}`).to.deep.equal([]);
  }
}

describe("a thief who acts at random on all five faces", () => {
  const relayer = useRelayer({ sms: true, mail: true, config: { limits } });

  it("gets no approval before a hold has run out with the owner told; until then she evicts him and approves", async function () {
    this.timeout(0);
    const seen = { enrolled: 0, outwaited: 0, evicted: 0 };

    async function play(theft) {
      const world = new World(relayer, await newOwner(relayer, theft), theft.has);
      const { thief, owner } = world;
      for (const move of [...theft.opening, ...theft.moves]) {
        // He comes back whenever his session has ended.
        if (!(await thief.got(thief.user.get("/v1/factors")))) await thief.signIn();
        await MOVES[move](world);
        await world.readMail();
        if (!(await thief.approves())) continue;
        expect(world.holdRanOut(), `he approves after "${move}"`).to.equal(true);
        return void seen.outwaited++;
      }
      if (world.toldAt < Infinity) seen.enrolled++;
      if (world.holdRanOut()) return;

      const her = await evict(world);
      await expectShutOut(world);
      bodyOf(await her.approve(), 201);
      bodyOf(await her.post("/v1/approval-requests", batchFor(owner.wallet.address)), 201);
      const byPassword = new User(relayer, { email: her.email, password: her.password, secret: her.secret });
      await (await byPassword.signIn({ backupCode: her.backupCodes[0] })).verify();
      seen.evicted++;
    }

    await fc.assert(fc.asyncProperty(anyTheft, play), { seed: SEED, numRuns: RUNS, includeErrorInReport: true });
    // Or the sequences have stopped reaching the states that matter.
    expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).to.be.above(0);
    if (process.env.THIEF_RUNS) console.log(seen);
  });
});
