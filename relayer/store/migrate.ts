import { sql } from "kysely";
import { SetupError } from "../common/errors";
import { createCore } from "./migrations/001-core";
import { createAdmin } from "./migrations/002-admin";
import { createProfile } from "./migrations/003-profile";
import { createApprovalRequests } from "./migrations/004-approval-requests";
import { createOperations } from "./migrations/005-operations";
import { createOwner } from "./migrations/006-owner";
import { createChainEvents } from "./migrations/007-chain-events";
import { createAddresses } from "./migrations/008-addresses";
import type { Migration } from "./migrations/schema";
import { CANCELLED, LOCK_BUSY, NOT_PERMITTED, sqlStateOf } from "./postgres/errors";
import { givingWay, pauseWriters } from "./postgres/pause-writers";
import type { Store } from "./store";
import type { Db } from "./tables";

/**
 * In order. A released migration never changes: stores that users already have were built by it. None adds a column to
 * a table of 0.1.0, whose instances would fail on that during a rolling upgrade.
 */
const MIGRATIONS: Record<string, Migration> = {
  "001-core": createCore,
  "002-admin": createAdmin,
  "003-profile": createProfile,
  "004-approval-requests": createApprovalRequests,
  "005-operations": createOperations,
  "006-owner": createOwner,
  "007-chain-events": createChainEvents,
  "008-addresses": createAddresses,
};

/** Any number would do, as long as every instance takes the same advisory lock. */
const MIGRATION_LOCK = 0x32464131;

/** Applies what is missing in one transaction, so instances that start together migrate once. Returns its names. */
export async function migrate(store: Store): Promise<string[]> {
  // A store that is up to date is only read, so a role that may not change the schema can serve it.
  const missing = (await hasSchema(store)) ? await pendingMigrations(store.db) : Object.entries(MIGRATIONS);
  if (missing.length === 0) return [];
  await givingWay(store, (db) => applyMigrations(db, store.kind)).catch(explainRefusal);
  return missing.map(([name]) => name);
}

export async function hasSchema({ db, kind }: Store): Promise<boolean> {
  const table =
    kind === "postgres"
      ? sql`select 1 where to_regclass('migrations') is not null`
      : sql`select 1 from sqlite_schema where name = 'migrations'`;
  return (await table.execute(db)).rows.length > 0;
}

function explainRefusal(error: unknown): never {
  const runAsOwner = "Run `only2fa migrate` as the database's owner: it waits longer, too";
  const why = {
    [NOT_PERMITTED]: `this role may not do that. ${runAsOwner}`,
    [CANCELLED]: `that took too long. ${runAsOwner}`,
    [LOCK_BUSY]: "other connections keep its tables busy. Try again, or stop the other instances first",
  }[sqlStateOf(error) ?? ""];
  if (!why) throw error;
  throw new SetupError(`database.url: the schema must be migrated, and ${why}.`, { cause: error });
}

/** The same inside the caller's transaction. */
export async function applyMigrations(db: Db, kind: Store["kind"]): Promise<void> {
  if (kind === "postgres") await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(db);
  await db.schema
    .createTable("migrations")
    .ifNotExists()
    .addColumn("name", "text", (column) => column.primaryKey())
    .execute();
  const pending = await pendingMigrations(db);
  const upgrades = pending.length > 0 && pending.length < Object.keys(MIGRATIONS).length;
  if (upgrades && kind === "postgres") await pauseWriters(db);
  for (const [name, migration] of pending) {
    await migration(db, kind);
    await db.insertInto("migrations").values({ name }).execute();
  }
}

/** Refuses a database that a later release has migrated. */
export async function pendingMigrations(db: Db): Promise<[name: string, Migration][]> {
  const applied = (await db.selectFrom("migrations").select("name").execute()).map(({ name }) => name);
  const unknown = applied.filter((name) => !(name in MIGRATIONS));
  if (unknown.length > 0) {
    throw new SetupError(`The database has a newer schema (${unknown.join(", ")}) than this release. Upgrade only2fa.`);
  }
  return Object.entries(MIGRATIONS).filter(([name]) => !applied.includes(name));
}
