import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import type { Context, Tx } from "../context";
import type { Actor } from "./actor";
import { authoriseChange, type Authority, type Leniency } from "./authority";
import { isActive, isEarlier } from "./factor";

// An owner who turns her factors off chooses to let the password do. After a reset by an admin or a platform nobody has
// chosen that, so the password may only enrol, and what it enrols must outlast its hold before it speaks for her.

export async function noteReset({ db }: Tx, { id }: Account): Promise<void> {
  await db
    .insertInto("factorResets")
    .values({ accountId: id })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** Call when a factor that has outlasted any hold is removed: until then, that factor settles the matter. */
export async function forgetReset({ db }: Tx, { id }: Account): Promise<void> {
  await db.deleteFrom("factorResets").where("accountId", "=", id).execute();
}

async function wasReset({ db }: Pick<Context, "db">, { id }: Account): Promise<boolean> {
  return (await db.selectFrom("factorResets").selectAll().where("accountId", "=", id).executeTakeFirst()) !== undefined;
}

/** For an admin's rights, and for seeing who has been in the account. */
export async function assertNotJustReset(
  source: Pick<Context, "db">,
  { session, account, factors }: Actor,
): Promise<void> {
  if (factors.some(isActive) || (session.verified && session.strongAt !== null) || !(await wasReset(source, account)))
    return;
  throw new Refusal("enrolment_required", "This account's second factors were reset. Enrol one first.");
}

/** For a change that an undo would not take back: to the password, the address, wallets, sessions or the account itself. */
export async function authoriseLastingChange(tx: Tx, actor: Actor, leniency?: Leniency): Promise<Authority> {
  const authority = await authoriseChange(tx, actor, leniency);
  const isSettled = authority.strong || actor.factors.some((one) => isActive(one) && isEarlier(one, tx.now));
  if (isSettled || !(await wasReset(tx, actor.account))) return authority;
  const message =
    "This account's second factors were reset, so this needs one from before the reset, or a new one that has " +
    "outlasted its hold. A mailed link can still set the password.";
  throw new Refusal("verification_required", message, { reason: "factors_reset" });
}
