import { HOUR, MINUTE, secondsUntil } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { withAccount, type Account } from "../accounts/account";
import type { Context, Tx } from "../context";
import { newFactorId, updateFactor, type Factor } from "./factor";
import { ANY_SESSION, deliverCode } from "./kinds/delivered-codes";

// A code by SMS for someone who has lost their factors. It hangs on a factor in the state `recovery`, which `factorsOf`
// leaves out. So it is spent and guessed at like any delivered code, and counts for nothing where it is not asked for.

const PAUSE = MINUTE;
/** Longer than its code lasts. */
const FACTOR_LIFETIME = HOUR;

/** At most one. */
export function recoveryFactorsOf({ db }: Tx, account: Account): Promise<Factor[]> {
  return db
    .selectFrom("factors")
    .selectAll()
    .where("accountId", "=", account.id)
    .where("state", "=", "recovery")
    .execute();
}

/** Sends a code to the account's mobile number. `check` sees the locked account and throws to refuse. */
export async function sendRecoveryCode(
  ctx: Context,
  accountId: string,
  check: (tx: Tx, account: Account) => Promise<void>,
): Promise<void> {
  const { account, factor, lastSentAt } = await withAccount(ctx, accountId, async (tx, account) => {
    await check(tx, account);
    const factor = (await recoveryFactorsOf(tx, account))[0] ?? (await insertRecoveryFactor(tx, account));
    const lastSentAt = factor.createdAt;
    if (lastSentAt + PAUSE > tx.now) {
      throw new Refusal("rate_limited", "A recovery token was sent less than 60 seconds ago.", {
        retryAfterSeconds: secondsUntil(lastSentAt + PAUSE, tx.now),
      });
    }
    await updateFactor(tx, factor, { phone: account.mobile, createdAt: tx.now, expiresAt: tx.now + FACTOR_LIFETIME });
    return { account, factor, lastSentAt };
  });
  try {
    await deliverCode(ctx, { account, factor, channel: "sms", scope: ANY_SESSION });
  } catch (error) {
    // Nothing was sent, so there is nothing to wait for.
    await withAccount(ctx, accountId, (tx) => updateFactor(tx, factor, { createdAt: lastSentAt }));
    throw error;
  }
}

/** Its `createdAt` is when its latest code was sent. */
function insertRecoveryFactor({ db }: Tx, account: Account): Promise<Factor> {
  const blank = { nickname: "", counter: 0, addedWithStrongProof: 0, createdAt: 0 } as const;
  return db
    .insertInto("factors")
    .values({
      ...blank,
      id: newFactorId(),
      accountId: account.id,
      type: "sms",
      state: "recovery",
      sessionId: ANY_SESSION,
    })
    .returningAll()
    .executeTakeFirstOrThrow();
}
