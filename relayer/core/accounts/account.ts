import type { Insertable, Selectable } from "kysely";
import { v7 as timeOrderedId } from "uuid";
import { Refusal } from "../../common/errors";
import { prepare } from "../../store/prepare";
import type { Db, Tables } from "../../store/tables";
import { transact, type Context, type Tx } from "../context";

export type Account = Selectable<Tables["accounts"]>;
export type NewAccount = Omit<Insertable<Tables["accounts"]>, "id" | "createdAt" | "updatedAt">;

export function findAccount(
  { db }: Pick<Context, "db">,
  by: "id" | "email" | "username",
  value: string,
): Promise<Account | undefined> {
  return db.selectFrom("accounts").selectAll().where(by, "=", value).executeTakeFirst();
}

const accountById = (db: Db, { id }: { id: string }) => db.selectFrom("accounts").selectAll().where("id", "=", id);
const selectAccount = prepare(accountById);
const selectAndLockAccount = prepare((db, key: { id: string }) => accountById(db, key).forNoKeyUpdate());

/** Whatever changes an account or what it owns takes this lock first, so such changes happen one after another. */
export async function lockAccount(tx: Tx, id: string): Promise<Account> {
  const [account] = await (tx.locksRows ? selectAndLockAccount : selectAccount)(tx.db, { id });
  if (!account) throw new Refusal("not_found", "There is no such account.");
  return account;
}

export function withAccount<Result>(
  ctx: Context,
  id: string,
  work: (tx: Tx, account: Account) => Promise<Result>,
): Promise<Result> {
  return transact(ctx, async (tx) => work(tx, await lockAccount(tx, id)));
}

/** An earlier address counts, so that an owner whose address and password were both changed can get in and undo it. */
export async function accountReadingMailAt(tx: Tx, email: string): Promise<Account | undefined> {
  return (
    (await findAccount(tx, "email", email)) ??
    tx.db
      .selectFrom("accounts")
      .selectAll()
      .where("earlierEmail", "=", email)
      .where("earlierEmailUntil", ">", tx.now)
      .executeTakeFirst()
  );
}

/** An earlier address stays its account's, or an intruder could register it and so keep an undo from restoring it. */
export async function assertIdentifiersFree(
  tx: Tx,
  wanted: Pick<NewAccount, "email" | "username">,
  wantedBy?: Account,
): Promise<void> {
  for (const field of ["username", "email"] as const) {
    const value = wanted[field];
    const holder =
      value && (await (field === "email" ? accountReadingMailAt(tx, value) : findAccount(tx, field, value)));
    if (holder && holder.id !== wantedBy?.id) {
      throw new Refusal("already_exists", `Another account has this ${field}.`, { field });
    }
  }
}

export function newAccountId(): string {
  return timeOrderedId();
}

export async function createAccount(tx: Tx, fields: NewAccount): Promise<Account> {
  await assertIdentifiersFree(tx, fields);
  return tx.db
    .insertInto("accounts")
    .values({ ...fields, id: newAccountId(), createdAt: tx.now, updatedAt: tx.now })
    .returningAll()
    .executeTakeFirstOrThrow();
}

/** Changes the row and the object alike, and counts as a modification of the account. */
export function updateAccount(tx: Tx, account: Account, changes: Partial<Account>): Promise<void> {
  return recordOnAccount(tx, account, { ...changes, updatedAt: tx.now });
}

/** The same for bookkeeping, which leaves `updatedAt` alone. */
export async function recordOnAccount(tx: Tx, account: Account, changes: Partial<Account>): Promise<void> {
  await tx.db.updateTable("accounts").set(changes).where("id", "=", account.id).execute();
  Object.assign(account, changes);
}

/** The address from before a change made without strong proof, for as long as that change can be undone. */
export function earlierEmailOf(account: Account, now: number): string | null {
  return (account.earlierEmailUntil ?? 0) > now ? account.earlierEmail : null;
}
