import { generateAuthenticationOptions, type PublicKeyCredentialRequestOptionsJSON } from "@simplewebauthn/server";
import { decodeClientDataJSON } from "@simplewebauthn/server/helpers";
import { Refusal } from "../../common/errors";
import { withAccount, type Account } from "../accounts/account";
import type { OpenedSession } from "../accounts/sessions";
import { audit } from "../audit";
import { transact, type Context, type Tx } from "../context";
import { isStrong, recordProof } from "../factors/authority";
import { factorsOf, updateFactor, type Factor } from "../factors/factor";
import { Guesses } from "../factors/guesses";
import { holdOf } from "../factors/holds";
import { completeIndex, findPasskeys, indexPasskey } from "../factors/kinds/passkey-index";
import { CHALLENGE_LIFETIME, checkAssertion, relyingParty } from "../factors/kinds/passkeys";
import { openSession, type LoginOptions } from "./open-session";
import { factorsThatVerify } from "./verify-session";

// A passkey that verifies its user is both factors at once, so it gets an owner in whose key or password is stolen.

function notAccepted(): Refusal {
  return new Refusal("invalid_credentials", "This passkey is unknown here, or did not verify its user. Try again.");
}

/** They name no passkey, so they tell nothing of any account. */
export async function passkeyLoginOptions(ctx: Context): Promise<PublicKeyCredentialRequestOptionsJSON> {
  const rpID = relyingParty(ctx.settings).expectedRPID;
  const options = await generateAuthenticationOptions({ rpID, userVerification: "required" });
  await transact(ctx, ({ db, hash, now }) =>
    db
      .insertInto("passkeySignIns")
      .values({ challengeHash: hash("passkey sign-in", options.challenge), expiresAt: now + CHALLENGE_LIFETIME })
      .execute(),
  );
  return options;
}

function challengeIn(answer: object): string {
  try {
    return String(
      decodeClientDataJSON((answer as { response: { clientDataJSON: string } }).response.clientDataJSON).challenge,
    );
  } catch {
    throw notAccepted();
  }
}

async function spendChallenge({ db, hash, now }: Tx, challenge: string): Promise<void> {
  const { numDeletedRows } = await db
    .deleteFrom("passkeySignIns")
    .where("challengeHash", "=", hash("passkey sign-in", challenge))
    .where("expiresAt", ">", now)
    .executeTakeFirstOrThrow();
  if (numDeletedRows === 0n) throw notAccepted();
}

export async function logInWithPasskey(
  ctx: Context,
  answer: { id: string },
  options: LoginOptions,
): Promise<OpenedSession> {
  const expected = { expectedChallenge: challengeIn(answer), requireUserVerification: true };
  await completeIndex(ctx);
  const passkeys = await findPasskeys(ctx, answer.id);
  for (const passkey of passkeys) {
    const counter = await checkAssertion(ctx, passkey, answer, expected);
    if (counter === undefined) continue;
    return withAccount(ctx, passkey.accountId, async (tx, account) => {
      await spendChallenge(tx, expected.expectedChallenge);
      return openWith(tx, account, { id: passkey.id, counter }, options);
    });
  }
  await transact(ctx, (tx) => audit(tx, "passkey.failed", { id: passkeys[0]?.accountId }));
  throw notAccepted();
}

async function openWith(
  tx: Tx,
  account: Account,
  { id, counter }: Pick<Factor, "id" | "counter">,
  options: LoginOptions,
): Promise<OpenedSession> {
  const factors = await factorsOf(tx, account.id, tx.now);
  const passkey = factors.find((factor) => factor.id === id);
  if (!passkey) throw notAccepted();
  const opened = await openSession(tx, account, { method: "passkey" }, options);
  const actor = { ...opened, factors };
  await updateFactor(tx, passkey, { counter: Math.max(passkey.counter, counter) });
  await indexPasskey(tx, passkey, true);
  if (factorsThatVerify(tx, actor).includes(passkey)) {
    await audit(tx, "attempt.passed", account, { purpose: "sign-in", factorId: id, type: passkey.type });
    await recordProof(tx, actor, passkey, isStrong(tx, account, passkey));
    await (await Guesses.of(tx, actor)).endRun();
  } else if (!holdOf(account, tx.now)) {
    // During a hold a removed passkey is a first factor, since its owner may have no other with which to undo it.
    throw notAccepted();
  }
  return opened;
}
