import { findAccount, lockAccount, type Account } from "../accounts/account";
import { invalidSession, reloadSession, type Session } from "../accounts/sessions";
import { transact, type Context, type Tx } from "../context";
import { factorsOf, type Factor } from "./factor";

/** A session with all that the rules need to know of its account. */
export interface Actor {
  session: Session;
  account: Account;
  factors: Factor[];
}

/** One transaction, with the account locked and everything read afresh. `readMore` adds a read of the caller's. */
export function withActor<Result>(
  ctx: Context,
  session: Session,
  work: (tx: Tx, actor: Actor) => Promise<Result>,
  readMore?: (tx: Tx) => Promise<unknown>,
): Promise<Result> {
  return transact(ctx, async (tx) => {
    // Asked for together, these share a round trip. The lock comes first, so the others see all that it waited for.
    const [account, current, factors] = await Promise.all([
      lockAccount(tx, session.accountId),
      reloadSession(tx, session),
      factorsOf(tx, session.accountId, tx.now),
      readMore?.(tx),
    ]);
    return work(tx, { account, session: current, factors });
  });
}

/** For a transaction that has locked the account already. */
export async function loadActor(tx: Tx, account: Account, session: Session): Promise<Actor> {
  return { account, session: await reloadSession(tx, session), factors: await factorsOf(tx, account.id, tx.now) };
}

/** For reading only. */
export async function readActor(ctx: Context, session: Session): Promise<Actor> {
  const account = await findAccount(ctx, "id", session.accountId);
  if (!account) throw invalidSession();
  return { session, account, factors: await factorsOf(ctx, account.id, ctx.clock()) };
}
