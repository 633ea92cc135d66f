import { Refusal } from "../../common/errors";
import { withAsciiDomain } from "../../common/fields";
import { username as usernameShape } from "../../common/fields";
import { findAccount, withAccount, type Account } from "../accounts/account";
import { resetFactors } from "../changes/remove-factors";
import type { Context } from "../context";
import type { ProfileContext } from "./context";
import { isColumn } from "./field-rules";
import { fieldRowsOf, hashOfValue, readField } from "./field-store";

// What the holder of `auth.adminAccessKey` may see and do. It reaches accounts with a username, and no others.

/** The username and every indexed field that has a value, the hidden ones too. */
export type UserEntry = Record<string, unknown>;

export interface UserSearch {
  /** Exact values of the username or of indexed fields. All must match. */
  filters: Record<string, string>;
  skip: number;
  limit: number;
}

/** Keyed hashes are compared, so the time taken tells nothing of the key. */
export function isAdminKey({ settings, hash }: Context, offered: string | undefined): boolean {
  const key = settings.auth.adminAccessKey;
  return key !== "" && offered !== undefined && hash("admin key", offered) === hash("admin key", key);
}

/** Oldest first. */
export async function searchUsers(
  ctx: ProfileContext,
  { filters, skip, limit }: UserSearch,
): Promise<{ users: UserEntry[]; hasMore: boolean }> {
  let query = ctx.db.selectFrom("accounts").selectAll().where("username", "is not", null);
  for (const [key, text] of Object.entries(filters)) {
    const field = ctx.profile.streams.fields.find((one) => one.key === key && one.isIndexed);
    if (!field && key !== "username") {
      throw new Refusal("invalid_request", `${key}: is not an indexed field`, { field: key });
    }
    if (key === "username" || isColumn(key)) {
      query = query.where(key, "=", key === "language" ? text : withAsciiDomain(text).toLowerCase());
      continue;
    }
    const hash = hashOfValue(ctx, text);
    const holders = ctx.db.selectFrom("accountFields").select("accountId").where("key", "=", key);
    // An account with no value of its own has the default.
    query =
      field?.default !== undefined && hashOfValue(ctx, field.default) === hash
        ? query.where("id", "not in", holders.where("valueHash", "!=", hash))
        : query.where("id", "in", holders.where("valueHash", "=", hash));
  }
  const accounts = await query
    .orderBy("id")
    .limit(limit + 1)
    .offset(skip)
    .execute();
  return { users: await entriesOf(ctx, accounts.slice(0, limit)), hasMore: accounts.length > limit };
}

export async function describeUser(ctx: ProfileContext, username: string): Promise<UserEntry> {
  const [entry = {}] = await entriesOf(ctx, [await requireUser(ctx, username)]);
  return entry;
}

export async function resetUserFactors(ctx: Context, username: string): Promise<void> {
  const { id } = await requireUser(ctx, username);
  await withAccount(ctx, id, (tx, account) => resetFactors(tx, account, { by: "auth.adminAccessKey" }));
}

export async function requireUser(ctx: Context, username: string): Promise<Account> {
  const account = usernameShape.safeParse(username).success && (await findAccount(ctx, "username", username));
  if (!account) throw new Refusal("not_found", "There is no such user.");
  return account;
}

async function entriesOf(ctx: ProfileContext, accounts: Account[]): Promise<UserEntry[]> {
  const indexed = ctx.profile.streams.fields.filter(({ isIndexed }) => isIndexed);
  const rows = await fieldRowsOf(
    ctx,
    accounts.map(({ id }) => id),
  );
  return accounts.map((account) => ({
    username: account.username,
    ...Object.fromEntries(indexed.map((field) => [field.key, readField(ctx, account, rows, field)?.value])),
  }));
}
