import { expect } from "chai";
import { id, keccak256, Wallet } from "ethers";
import fc from "fast-check";
import { setTimeout as pause } from "node:timers/promises";
import { generateKey } from "../../relayer/settings/keys";
import { bodyOf, expectProblem } from "../support/http";
import { eventually, install, on } from "../support/installation";
import { totpAt, User } from "../support/user";

const KILLS = 50;
const CLIENTS = 8;
const DELAYS = fc.sample(fc.integer({ min: 0, max: 150 }), { seed: 8, numRuns: KILLS, unbiased: true });

/** So that a code is refused because it is spent, not because it is old or one guess too many. */
const config = { totp: { window: 10 }, limits: { wrongCodesInARow: 1000, wrongCodesPer30Days: 1000 } };

/** Each code approves a call of its own, so the history shows how often it worked. */
function spend(user, code) {
  return user.approve(code, { calls: [{ to: user.relayer.authenticator.target, data: id(code) }] });
}

/** Enrols and approves until the process dies, noting each code that was sent and what was acknowledged. */
async function client(instance, people) {
  for (;;) {
    const user = await (await new User(instance, { wallet: new Wallet(generateKey()) }).signIn()).enrolTotp();
    const person = { user, attempts: [] };
    people.push(person);
    const totp = (steps) => totpAt(user.secret, Date.now() + steps * 30_000);
    for (const code of [totp(1), user.backupCodes[0], totp(3), user.backupCodes[1]]) {
      const attempt = { code };
      person.attempts.push(attempt);
      attempt.nonce = bodyOf(await spend(user, code), 201).approvals[0].nonce;
    }
  }
}

async function expectNothingLost(instance, { user: earlier, attempts }) {
  const user = on(instance, earlier);
  expect(bodyOf(await user.get("/v1/factors"), 200).factors.map(({ type, state }) => `${state} ${type}`)).to.deep.equal(
    ["confirmed totp", "confirmed backup"],
  );
  const { approvals } = bodyOf(await user.get("/v1/approvals"), 200);
  for (const attempt of attempts) {
    const recorded = approvals
      .filter(({ callHash }) => callHash === keccak256(id(attempt.code)))
      .map(({ nonce }) => nonce);
    if (attempt.nonce) expect(recorded).to.deep.equal([attempt.nonce]);
    const again = await spend(user, attempt.code);
    // A request that the kill cut off has either spent its code and is on record, or has done neither.
    if (recorded.length > 0) expectProblem(again, 403, "invalid_code");
    attempt.nonce = recorded[0] ?? bodyOf(again, 201).approvals[0].nonce;
  }
}

describe(`${KILLS} SIGKILLs under load`, () => {
  let site;
  before(async () => (site = await install({ config })));
  after(() => site.remove());

  it("lose no acknowledged enrolment or approval, and revive no code", async function () {
    this.timeout(45 * 60_000);
    const everyone = [];
    const figures = { acknowledged: 0, cutOff: 0 };
    let instance = await site.serve();

    for (const delay of DELAYS) {
      const people = [];
      const clients = Array.from({ length: CLIENTS }, () => client(instance, people).catch((error) => error));
      await eventually("approvals are flowing", () => people.some(({ attempts }) => attempts[0]?.nonce));
      await pause(delay);
      await instance.stop("SIGKILL");
      // What fetch throws for a lost connection. Anything else is a wrong answer.
      for (const error of await Promise.all(clients))
        expect(error.message, error.stack).to.be.oneOf(["fetch failed", "terminated"]);
      for (const { nonce } of people.flatMap(({ attempts }) => attempts)) figures[nonce ? "acknowledged" : "cutOff"]++;

      instance = await site.serve();
      await Promise.all(people.map((person) => expectNothingLost(instance, person)));
      everyone.push(...people);
    }

    for (const person of everyone) {
      await expectNothingLost(instance, person);
      bodyOf(await spend(on(instance, person.user), totpAt(person.user.secret, Date.now() + 5 * 30_000)), 201);
    }
    const nonces = everyone.flatMap(({ attempts }) => attempts.map(({ nonce }) => nonce));
    expect(new Set(nonces).size).to.equal(nonces.length);
    expect(figures.cutOff, "kills fell in the middle of approvals").to.be.above(KILLS / 2);
    console.log(
      `      ${everyone.length} enrolments, ${figures.acknowledged} approvals acknowledged, ${figures.cutOff} cut off`,
    );
  });
});
