import { sql } from "kysely";
import { describeSchema } from "../../relayer/operations/schema";
import { connectStore } from "../../relayer/store/open-store";

/** A connection of the test's own, beside whatever serves from that database. It migrates nothing. */
export async function withStore(url, work) {
  const store = connectStore({ database: { url, poolSize: 2 }, limits: { databaseTimeoutSeconds: 30 } });
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

/** Every row of every table, in a form that can be compared across databases. */
export function dumpStore(url) {
  return withStore(url, async ({ db }) => {
    const dump = {};
    for (const { name } of await describeSchema()) {
      const { rows } = await sql`select * from ${sql.id(name)}`.execute(db);
      dump[name] = rows.map((row) => JSON.stringify(row)).sort();
    }
    return dump;
  });
}
