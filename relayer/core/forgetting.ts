import type { Tables } from "../store/tables";
import type { Context, Tx } from "./context";

// A store that has lost data cannot tell a new wallet from a guarded one whose key is in a thief's hands.

export const ANY_WALLET = "*";

/** Whether one of these wallets may have been guarded in data that the store has lost. */
export async function mayHaveForgotten({ db }: Pick<Context, "db">, wallets: string[]): Promise<boolean> {
  if (wallets.length === 0) return false;
  const marks = db.selectFrom("forgotten").select("wallet");
  return (await marks.where("wallet", "in", [ANY_WALLET, ...wallets]).executeTakeFirst()) !== undefined;
}

/** It never lapses, since a thief can wait. Returns whether it is news. */
export async function noteForgetting(
  { db, now }: Tx,
  cause: Tables["forgotten"]["cause"],
  wallet = ANY_WALLET,
): Promise<boolean> {
  const noted = await db
    .insertInto("forgotten")
    .values({ wallet, cause, at: now })
    .onConflict((conflict) => conflict.doNothing())
    .returning("wallet")
    .executeTakeFirst();
  return noted !== undefined;
}
