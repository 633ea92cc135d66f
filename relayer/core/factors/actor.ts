import { findAccount, withAccount, type Account } from "../accounts/account";
import { invalidSession, reloadSession, type Session } from "../accounts/sessions";
import type { Context, Tx } from "../context";
import { factorsOf, type Factor } from "./factor";

/** A session with all that the rules need to know of its account. */
export interface Actor {
  session: Session;
  account: Account;
  factors: Factor[];
}

/** One transaction, with the account locked and everything read afresh. */
export function withActor<Result>(
  ctx: Context,
  session: Session,
  work: (tx: Tx, actor: Actor) => Promise<Result>,
): Promise<Result> {
  return withAccount(ctx, session.accountId, async (tx, account) => work(tx, await loadActor(tx, account, session)));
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
