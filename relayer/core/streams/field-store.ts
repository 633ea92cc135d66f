import type { Selectable } from "kysely";
import { Refusal } from "../../common/errors";
import type { Stamps } from "../../store/profile-tables";
import { flag, type Tables } from "../../store/tables";
import { findAccount, type Account } from "../accounts/account";
import type { Context, Tx } from "../context";
import { isColumn } from "./field-rules";
import type { SystemStream } from "./system-streams";

export type FieldRow = Selectable<Tables["accountFields"]>;
export type FieldValue = readonly [field: SystemStream, value: unknown];
type Reader = Pick<Context, "db" | "hash">;

/** The author of what no session wrote. */
export const SYSTEM = "system";

/** Names every value, among those that the caller sent, that another account has. */
export class FieldsTaken extends Refusal {
  constructor(readonly taken: Record<string, unknown>) {
    super("already_exists", `Another account has this ${Object.keys(taken).join(" and ")}.`);
  }
}

/** Equal for values that a person would call the same: `5` and `"5"`, or an object with its keys in another order. */
export function hashOfValue({ hash }: Reader, value: unknown): string {
  return hash("field", (typeof value === "string" ? value : JSON.stringify(value, sortKeys)).normalize());
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)));
}

export function fieldRowsOf({ db }: Reader, accountIds: string[]): Promise<FieldRow[]> {
  if (accountIds.length === 0) return Promise.resolve([]);
  return db.selectFrom("accountFields").selectAll().where("accountId", "in", accountIds).execute();
}

export function systemStamps({ createdAt }: Account, modifiedAt = createdAt): Stamps {
  return { createdAt, createdBy: SYSTEM, modifiedAt, modifiedBy: SYSTEM };
}

/** The account's value for a field, or else the field's default. */
export function readField(
  reader: Reader,
  account: Account,
  rows: FieldRow[],
  { key, default: fallback }: SystemStream,
): { value: unknown; stamps: Stamps } | undefined {
  const row = rows.find((one) => one.accountId === account.id && one.key === key);
  if (isColumn(key)) {
    const value = account[key];
    if (value === null) return undefined;
    // Another face may have changed the column since the row was written.
    const isCurrent = row?.valueHash === hashOfValue(reader, value);
    return { value, stamps: isCurrent ? row : systemStamps(account, account.updatedAt) };
  }
  if (row?.value) return { value: JSON.parse(row.value), stamps: row };
  return fallback === undefined ? undefined : { value: fallback, stamps: systemStamps(account) };
}

/** For a column of the account this records only who wrote it and when. */
export async function writeField(tx: Tx, account: Account, [field, value]: FieldValue, by: string): Promise<void> {
  const { key } = field;
  const ownsValue = !isColumn(key);
  if (ownsValue && (await isTaken(tx, [field, value], account.id))) throw new FieldsTaken({ [key]: value });
  const written = {
    value: ownsValue ? JSON.stringify(value) : null,
    valueHash: hashOfValue(tx, value),
    claimed: flag(ownsValue && field.isUnique),
    modifiedAt: tx.now,
    modifiedBy: by,
  };
  await tx.db
    .insertInto("accountFields")
    .values({ accountId: account.id, key, createdAt: tx.now, createdBy: by, ...written })
    .onConflict((conflict) => conflict.columns(["accountId", "key"]).doUpdateSet(written))
    .execute();
}

/** Values from before the field became unique count too. */
async function isTaken(reader: Reader, [field, value]: FieldValue, ownId = ""): Promise<boolean> {
  if (field.key === "email") return ((await findAccount(reader, "email", value as string))?.id ?? ownId) !== ownId;
  if (!field.isUnique) return false;
  const other = await reader.db
    .selectFrom("accountFields")
    .select("accountId")
    .where("key", "=", field.key)
    .where("valueHash", "=", hashOfValue(reader, value))
    .where("accountId", "!=", ownId)
    .limit(1)
    .executeTakeFirst();
  return other !== undefined;
}

/** A write stops at its first clash, and the loser of a race learns of none. This finds them all, and throws. */
export async function rethrowNamingClashes(
  ctx: Context,
  error: unknown,
  wanted: { values: FieldValue[]; username?: string; accountId?: string },
): Promise<never> {
  if (!(error instanceof Refusal) || error.code !== "already_exists") throw error;
  const { username, values, accountId } = wanted;
  const taken: Record<string, unknown> = {};
  if (username !== undefined && (await findAccount(ctx, "username", username))) taken.username = username;
  for (const [field, value] of values) if (await isTaken(ctx, [field, value], accountId)) taken[field.key] = value;
  throw Object.keys(taken).length > 0 ? new FieldsTaken(taken) : error;
}
