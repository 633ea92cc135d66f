import { flag } from "../../../store/tables";
import { transact, type Context, type Tx } from "../../context";
import { secretOf, type Factor } from "../factor";

// A passkey's credential id is sealed in its factor. This finds the factor by that id.

const BATCH = 200;

function hashOf({ hash }: Pick<Context, "hash">, credentialId: string): string {
  return hash("passkey", credentialId);
}

/** `signsIn` is never taken back: a passkey that once verified its user can do so again. */
export async function indexPasskey(tx: Tx, factor: Factor, signsIn = false): Promise<void> {
  const idHash = hashOf(tx, (JSON.parse(secretOf(tx, factor)) as { id: string }).id);
  await tx.db
    .insertInto("passkeyIds")
    .values({ factorId: factor.id, idHash, signsIn: flag(signsIn) })
    .onConflict((conflict) => conflict.column("factorId").doUpdateSet(signsIn ? { idHash, signsIn: 1 } : { idHash }))
    .execute();
}

function selectIndexed({ db }: Pick<Context, "db">, idHash: string | null): Promise<Factor[]> {
  return db
    .selectFrom("passkeyIds")
    .innerJoin("factors", "factors.id", "passkeyIds.factorId")
    .selectAll("factors")
    .where("idHash", idHash === null ? "is" : "=", idHash)
    .limit(BATCH)
    .execute();
}

/** A migration has no keys, so the passkeys from before the index are entered here, once. */
export async function completeIndex(ctx: Context): Promise<void> {
  while ((await selectIndexed(ctx, null)).length > 0) {
    await transact(ctx, async (tx) => {
      await Promise.all((await selectIndexed(tx, null)).map((factor) => indexPasskey(tx, factor)));
    });
  }
}

/** One at most, unless release 0.1.0 let an id be registered twice. */
export function findPasskeys(source: Pick<Context, "db" | "hash">, credentialId: string): Promise<Factor[]> {
  return selectIndexed(source, hashOf(source, credentialId));
}

/** Those of these factors that are known to sign in by themselves. */
export async function passkeysThatSignIn({ db }: Pick<Context, "db">, factors: Factor[]): Promise<Factor[]> {
  const ids = factors.filter(({ type }) => type === "passkey").map(({ id }) => id);
  if (ids.length === 0) return [];
  const rows = await db.selectFrom("passkeyIds").selectAll().where("factorId", "in", ids).execute();
  return factors.filter(({ id }) => rows.some(({ factorId, signsIn }) => factorId === id && signsIn));
}
