import { expect } from "chai";
import { sql } from "kysely";
import { Client } from "pg";
import { migrate, pendingMigrations } from "../../../../relayer/store/migrate";
import { createDatabase, describeOnPostgres } from "../../../support/database";
import { eventually } from "../../../support/installation";
import { withStore } from "../../../support/store";

/** How many migrations release 0.1.0 has. */
const RELEASED = 5;

describeOnPostgres("migrating a store that another instance serves", () => {
  let database, serving, watching;
  beforeEach(async () => {
    database = await createDatabase();
    await withStore(database.url, (store) =>
      store.transaction(async (db) => {
        await sql`create table migrations (name text primary key)`.execute(db);
        for (const [name, migration] of (await pendingMigrations(db)).slice(0, RELEASED)) {
          await migration(db, "postgres");
          await db.insertInto("migrations").values({ name }).execute();
        }
      }),
    );
    [serving, watching] = [new Client(database.url), new Client(database.url)];
    await Promise.all([serving.connect(), watching.connect()]);
    // Only later connections get this, so a deadlock would always cost the serving one its transaction.
    await watching.query(`alter database ${watching.database} set deadlock_timeout = '1h'`);
  });
  afterEach(async () => {
    await Promise.all([serving.end(), watching.end()]);
    await database.drop();
  });

  const write = (client, table) => client.query(`delete from ${table} where false`);
  const startMigrating = () => withStore(database.url, migrate).catch((error) => error);
  const migrationWaitsFor = (table) =>
    eventually(`the migration waits for ${table}`, async () => {
      const waits = `select 1 from pg_locks where not granted and relation = '${table}'::regclass`;
      return (await watching.query(waits)).rowCount;
    });

  for (const [first, second] of [
    ["sessions", "accounts"],
    ["wallets", "accounts"],
    ["factors", "sessions"],
    ["challenges", "factors"],
    ["outbox", "wallets"],
  ]) {
    it(`gives way to a transaction that writes ${first}, then ${second}`, async () => {
      await serving.query("begin");
      await write(serving, first);
      const migrating = startMigrating();
      await migrationWaitsFor(first);
      await write(serving, second);
      expect((await serving.query("commit")).command).to.equal("COMMIT");
      expect(await migrating).to.include("006-owner");
    });
  }

  it("lets users write while it waits for a vacuum", async () => {
    await serving.query("begin; lock table factors in share update exclusive mode");
    const migrating = startMigrating();
    await migrationWaitsFor("factors");
    await watching.query("begin; lock table accounts, sessions, factors in row exclusive mode nowait; commit");
    await serving.query("commit");
    expect(await migrating).to.include("006-owner");
  });

  it("lets others write while one transaction stays open, and ends by saying so, with nothing changed", async () => {
    await serving.query("begin");
    await write(serving, "factors");
    const migrating = startMigrating();
    await migrationWaitsFor("factors");
    await write(watching, "accounts");
    expect((await migrating).message).to.match(/other connections keep its tables busy.*stop the other instances/);
    expect((await watching.query("select name from migrations")).rowCount).to.equal(5);
  });
});
