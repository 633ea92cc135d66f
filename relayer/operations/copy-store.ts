import { hash } from "node:crypto";
import { sql } from "kysely";
import { SetupError } from "../common/errors";
import { applyMigrations } from "../store/migrate";
import { asSetupError } from "../store/open-store";
import type { Store } from "../store/store";
import type { Db } from "../store/tables";
import { batchesOf, columnList, valueList, type Row } from "./rows";
import { describeSchema, type TableShape } from "./schema";

export type RowCounts = Record<string, number>;

/** A sum of hashes, because the two databases sort text differently. */
class Fingerprint {
  rows = 0;
  sum = 0n;

  add(rows: Row[]): void {
    this.rows += rows.length;
    for (const row of rows) this.sum += BigInt(`0x${hash("sha256", JSON.stringify(row))}`);
  }
}

/**
 * Copies every row into an empty store and reads it back, in one transaction: the target gets all or nothing.
 * `source` must have this release's schema, and must not change meanwhile.
 */
export async function copyStore(source: Db, target: Store): Promise<RowCounts> {
  const tables = await describeSchema();
  return target.transaction(async (db) => {
    await applyMigrations(db, target.kind);
    for (const table of tables) await assertEmpty(db, table);
    const counts: RowCounts = {};
    for (const table of tables) {
      counts[table.name] = await copyTable(source, db, table).catch((error: unknown) => {
        throw asSetupError(error, `Nothing was copied, because of the table ${table.name}`);
      });
      if (target.kind === "postgres") await continueSequences(db, table);
    }
    return counts;
  });
}

async function assertEmpty(db: Db, { name }: TableShape): Promise<void> {
  const { rows } = await sql`select 1 from ${sql.id(name)} limit 1`.execute(db);
  if (rows.length === 0) return;
  throw new SetupError(
    `Nothing was copied: the target database is not empty (its table ${name} has rows). ` +
      "Name a new one, on which no relayer has been started.",
  );
}

async function copyTable(source: Db, target: Db, table: TableShape): Promise<number> {
  const [written, readBack] = [new Fingerprint(), new Fingerprint()];
  for await (const rows of batchesOf(source, table)) {
    const values = sql.join(rows.map((row) => sql`(${valueList(table.columns, row)})`));
    await sql`insert into ${sql.id(table.name)} (${columnList(table.columns)}) values ${values}`.execute(target);
    written.add(rows);
  }
  for await (const rows of batchesOf(target, table)) readBack.add(rows);
  const { rows } = await sql<{ count: number }>`select count(*) as count from ${sql.id(table.name)}`.execute(source);
  if (readBack.sum !== written.sum || readBack.rows !== rows[0]?.count) throw new Error("its copy differs from it");
  return written.rows;
}

/** Rows that bring their own ids leave PostgreSQL's counters at the start. */
async function continueSequences(db: Db, { name }: TableShape): Promise<void> {
  const { rows } = await sql<{ column: string }>`
    select attname as column from pg_attribute where attrelid = quote_ident(${name})::regclass and attidentity != ''
  `.execute(db);
  for (const { column } of rows) {
    await sql`
      select setval(pg_get_serial_sequence(quote_ident(${name}), ${column}), max(${sql.id(column)})) from ${sql.id(name)}
    `.execute(db);
  }
}
