import { sql } from "kysely";
import { SetupError } from "../common/errors";
import { createCore } from "./migrations/001-core";
import type { Migration } from "./migrations/schema";
import type { Store } from "./store";

/** In order. A released migration never changes: stores that users already have were built by it. */
const MIGRATIONS: Record<string, Migration> = {
  "001-core": createCore,
};

/** Any number would do, as long as every instance takes the same advisory lock. */
const MIGRATION_LOCK = 0x32464131;

/** Applies what is missing in one transaction, so instances that start together migrate once. */
export function migrate(store: Store): Promise<void> {
  return store.transaction(async (db) => {
    if (store.kind === "postgres") await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(db);
    await db.schema
      .createTable("migrations")
      .ifNotExists()
      .addColumn("name", "text", (column) => column.primaryKey())
      .execute();
    const applied = (await db.selectFrom("migrations").select("name").execute()).map(({ name }) => name);
    const unknown = applied.filter((name) => !(name in MIGRATIONS));
    if (unknown.length > 0) {
      throw new SetupError(
        `The database has a newer schema (${unknown.join(", ")}) than this release. Upgrade only2fa.`,
      );
    }
    for (const [name, migration] of Object.entries(MIGRATIONS)) {
      if (applied.includes(name)) continue;
      await migration(db, store.kind);
      await db.insertInto("migrations").values({ name }).execute();
    }
  });
}
