import { sql, type RawBuilder } from "kysely";
import type { Db } from "../store/tables";
import type { TableShape } from "./schema";

export type Row = Record<string, unknown>;

/** Small enough for either database's limit on parameters, and for a short transaction. */
export const BATCH = 250;

export function columnList(columns: string[]): RawBuilder<unknown> {
  return sql.join(columns.map((column) => sql.id(column)));
}

export function valueList(columns: string[], row: Row): RawBuilder<unknown> {
  return sql.join(columns.map((column) => row[column]));
}

/** A table of any size in batches, by its primary key. */
export async function* batchesOf(
  db: Db,
  table: TableShape,
  filter: RawBuilder<unknown> = sql`true`,
): AsyncGenerator<Row[]> {
  const key = columnList(table.primaryKey);
  let last: Row | undefined;
  do {
    const unread = last ? sql`(${key}) > (${valueList(table.primaryKey, last)})` : sql`true`;
    const { rows } = await sql<Row>`
      select ${columnList(table.columns)} from ${sql.id(table.name)}
      where ${filter} and ${unread} order by ${key} limit ${sql.lit(BATCH)}
    `.execute(db);
    if (rows.length > 0) yield rows;
    last = rows[BATCH - 1];
  } while (last);
}
