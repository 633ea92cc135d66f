import { expect } from "chai";
import { id, keccak256, Wallet } from "ethers";
import { generateKey } from "../../relayer/settings/keys";
import { bodyOf, expectProblem } from "../support/http";
import { on } from "../support/installation";
import { totpAt, User } from "../support/user";

// Clients that note what they were told, and the check that the relayer agrees after a fault.

/** So that a code is refused because it is spent, not because it is old or one guess too many. */
export const LENIENT = { totp: { window: 10 }, limits: { wrongCodesInARow: 1000, wrongCodesPer30Days: 1000 } };

/** Each code approves a call of its own, so the history shows how often it worked. */
export function spend(user, code) {
  return user.approve(code, { calls: [{ to: user.relayer.authenticator.target, data: id(code) }] });
}

/** Enrols, approves and causes a notice, over and over. It resolves with the first failure. */
export async function runClient(instance, people) {
  try {
    for (;;) await runPerson(instance, people);
  } catch (error) {
    return error;
  }
}

async function runPerson(instance, people) {
  const user = await (await new User(instance, { wallet: new Wallet(generateKey()) }).signIn()).enrolTotp();
  const person = { user, attempts: [], noticed: false };
  people.push(person);
  const totp = (steps) => totpAt(user.secret, Date.now() + steps * 30_000);
  for (const code of [totp(1), user.backupCodes[0], totp(3), user.backupCodes[1]]) {
    const attempt = { code };
    person.attempts.push(attempt);
    attempt.nonce = bodyOf(await spend(user, code), 201).approvals[0].nonce;
    if (person.noticed) continue;
    const elsewhere = { body: await instance.signChallenge(user.wallet), headers: { "user-agent": "elsewhere" } };
    person.noticed = Boolean(bodyOf(await instance.request("POST", "/v1/sessions", elsewhere), 201));
  }
}

export const isFlowing = (people) => people.some(({ noticed }) => noticed);

export async function expectNothingLost(instance, { user: earlier, attempts }) {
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
    // A request that the fault cut off has either spent its code and is on record, or has done neither.
    if (recorded.length > 0) expectProblem(again, 403, "invalid_code");
    attempt.nonce = recorded[0] ?? bodyOf(again, 201).approvals[0].nonce;
  }
}

/** Call before `expectNothingLost`, which finishes what was cut off. */
export function tally(figures, people) {
  figures.enrolments += people.length;
  for (const { nonce } of people.flatMap(({ attempts }) => attempts)) figures[nonce ? "acknowledged" : "cutOff"]++;
}
