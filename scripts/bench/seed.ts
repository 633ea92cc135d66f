import { randomUUID } from "node:crypto";
import { sql, type Insertable } from "kysely";
import { DAY } from "../../relayer/common/clock";
import { newAccountId } from "../../relayer/core/accounts/account";
import { transact, type Context, type Tx } from "../../relayer/core/context";
import { SEALED } from "../../relayer/store/sealer";
import type { Tables } from "../../relayer/store/tables";
import { userAt } from "./users";

const BATCH = 500;
const SEEDING_CACHE_KIB = 2_000_000;

/** Accounts as a wallet's sign-in and enrolment leave them: one wallet, one session, a TOTP and a backup factor. */
export async function seedAccounts(ctx: Context, count: number): Promise<void> {
  await transact(ctx, async (tx) => {
    // For this connection only. The server under test opens its own.
    if (ctx.store.kind === "sqlite") await sql.raw(`pragma cache_size = -${SEEDING_CACHE_KIB}`).execute(tx.db);
    for (let first = 0; first < count; first += BATCH) await seedBatch(tx, first, Math.min(BATCH, count - first));
    if (ctx.store.kind === "postgres") await sql`analyze accounts, wallets, sessions, factors`.execute(tx.db);
  });
}

async function seedBatch(tx: Tx, first: number, length: number): Promise<void> {
  const { now: createdAt } = tx;
  const users = Array.from({ length }, (_, offset) => ({ ...userAt(first + offset), accountId: newAccountId() }));
  const secrets = tx.sealer.sealMany(
    users.map(({ secret, accountId, factorIds }) => ({
      plaintext: secret.base32,
      binding: SEALED.factors.binding({ id: factorIds.totp, accountId }),
    })),
  );
  await insert(
    tx,
    "accounts",
    users.map(({ accountId }) => ({ id: accountId, enrolledAt: createdAt, createdAt, updatedAt: createdAt })),
  );
  await insert(
    tx,
    "wallets",
    users.map(({ accountId, wallet }) => ({ address: wallet, accountId, provedOn: "*", createdAt })),
  );
  const session = { method: "wallet", mustEnrol: 0, mustChangePassword: 0, mayRecover: 0, verified: 1 } as const;
  await insert(
    tx,
    "sessions",
    users.map(({ accountId, wallet, token }) => ({
      id: randomUUID(),
      tokenHash: tx.hash("session", token),
      accountId,
      wallet,
      createdAt,
      expiresAt: createdAt + DAY,
      ...session,
    })),
  );
  const factor = { state: "active", nickname: "", counter: 0, addedWithStrongProof: 1, createdAt } as const;
  await insert(
    tx,
    "factors",
    users.flatMap(({ accountId, factorIds }, index) => [
      { id: factorIds.totp, accountId, type: "totp", secret: secrets[index], ...factor },
      { id: factorIds.backup, accountId, type: "backup", secret: null, ...factor },
    ]),
  );
}

async function insert<Table extends keyof Tables>(
  { db }: Tx,
  table: Table,
  rows: Insertable<Tables[Table]>[],
): Promise<void> {
  await db
    .insertInto(table)
    .values(rows as never)
    .execute();
}
