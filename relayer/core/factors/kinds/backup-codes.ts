import { randomInt } from "node:crypto";
import type { Context, Tx } from "../../context";
import type { Factor } from "../factor";

const CODES = 10;
/** Crockford's Base32, which leaves out letters that look like digits. 24 characters hold 120 bits. */
const ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";
const LENGTH = 24;

export function looksLikeBackupCode(code: string): boolean {
  return code.length === LENGTH;
}

function hashOf(tx: Pick<Tx, "hash">, factor: Factor, code: string): string {
  return tx.hash("backup code", `${factor.id}:${code}`);
}

/** The codes in groups of four, for the only time that they are shown. */
export async function issueBackupCodes(tx: Tx, factor: Factor): Promise<string[]> {
  const randomCode = (): string => Array.from({ length: LENGTH }, () => ALPHABET[randomInt(ALPHABET.length)]).join("");
  const codes = Array.from({ length: CODES }, randomCode);
  await tx.db
    .insertInto("backupCodes")
    .values(codes.map((code) => ({ factorId: factor.id, codeHash: hashOf(tx, factor, code) })))
    .execute();
  return codes.map((code) => code.replace(/.{4}(?!$)/g, "$&-"));
}

export async function spendBackupCode(tx: Tx, factor: Factor, code: string): Promise<boolean> {
  const { numDeletedRows } = await tx.db
    .deleteFrom("backupCodes")
    .where("factorId", "=", factor.id)
    .where("codeHash", "=", hashOf(tx, factor, code))
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0n;
}

/** Spends nothing. */
export async function holdsBackupCode(ctx: Context, factor: Factor, code: string): Promise<boolean> {
  const codes = ctx.db.selectFrom("backupCodes").select("factorId").where("factorId", "=", factor.id);
  return (await codes.where("codeHash", "=", hashOf(ctx, factor, code)).executeTakeFirst()) !== undefined;
}

export async function countBackupCodes({ db }: Pick<Context, "db">, factor: Factor): Promise<number> {
  return (await db.selectFrom("backupCodes").select("factorId").where("factorId", "=", factor.id).execute()).length;
}
