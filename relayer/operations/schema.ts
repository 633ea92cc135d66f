import { sql } from "kysely";
import { applyMigrations } from "../store/migrate";
import { withSqliteFile } from "../store/sqlite";
import type { Db } from "../store/tables";

export interface TableShape {
  name: string;
  columns: string[];
  primaryKey: string[];
  /** The tables that its foreign keys point to. */
  parents: string[];
}

/**
 * The relayer's tables, each after those that it refers to. They are read from a scratch database that the migrations
 * have just built, so the list is never out of date and never holds the table of another application.
 */
export function describeSchema(): Promise<TableShape[]> {
  return withSqliteFile(":memory:", {}, async (db) => {
    await applyMigrations(db, "sqlite");
    const { rows } = await sql<{ name: string }>`
      select name from sqlite_schema where type = 'table' and name != 'migrations' and name not glob 'sqlite_*'
    `.execute(db);
    return parentsFirst(await Promise.all(rows.map(({ name }) => describeTable(db, name))));
  });
}

async function describeTable(db: Db, name: string): Promise<TableShape> {
  const names = async (query: ReturnType<typeof sql>): Promise<string[]> =>
    ((await query.execute(db)).rows as { name: string }[]).map((row) => row.name);
  const primaryKey = await names(sql`select name from pragma_table_info(${name}) where pk > 0 order by pk`);
  if (primaryKey.length === 0) throw new Error(`The table ${name} needs a primary key`);
  return {
    name,
    primaryKey,
    columns: await names(sql`select name from pragma_table_info(${name})`),
    parents: await names(sql`select distinct "table" as name from pragma_foreign_key_list(${name})`),
  };
}

function parentsFirst(tables: TableShape[]): TableShape[] {
  if (tables.length === 0) return [];
  const waiting = tables.filter(({ parents }) => tables.some(({ name }) => parents.includes(name)));
  if (waiting.length === tables.length) {
    throw new Error(`Foreign keys form a cycle among ${waiting.map(({ name }) => name).join(", ")}`);
  }
  return [...tables.filter((table) => !waiting.includes(table)), ...parentsFirst(waiting)];
}
