import { sql } from "kysely";
import { SetupError } from "../common/errors";
import type { Context } from "../core/context";
import { KEY_ID_LENGTH, missingKey, SEALED } from "../store/sealer";
import { batchesOf, columnList, valueList, type Row } from "./rows";
import { describeSchema, type TableShape } from "./schema";

interface SealedColumn {
  column: string;
  binding(row: Row): string;
}

const sealedColumns = SEALED as unknown as Record<string, SealedColumn>;

function keyIdIn(column: string): ReturnType<typeof sql> {
  return sql`substr(${sql.id(column)}, 1, ${sql.lit(KEY_ID_LENGTH)})`;
}

/** How many stored values each key has sealed, by key id. */
export async function countSealedValues({ db }: Pick<Context, "db">): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (const [table, { column }] of Object.entries(sealedColumns)) {
    const { rows } = await sql<{ id: string; count: number }>`
      select ${keyIdIn(column)} as id, count(*) as count from ${sql.id(table)}
      where ${sql.id(column)} is not null group by 1
    `.execute(db);
    for (const { id, count } of rows) counts.set(id, (counts.get(id) ?? 0) + count);
  }
  return counts;
}

/** Steps from one key id to the next in an index, so that it takes no longer in a large store. */
export async function neededKeyIds({ db }: Pick<Context, "db">): Promise<string[]> {
  const needed = new Set<string>();
  for (const [table, { column }] of Object.entries(sealedColumns)) {
    const keyAfter = async (last: string): Promise<string | undefined> => {
      const next = sql<{ id: string }>`select ${keyIdIn(column)} as id from ${sql.id(table)}
        where ${sql.id(column)} is not null and ${keyIdIn(column)} > ${last} order by 1 limit 1`;
      return (await next.execute(db)).rows[0]?.id;
    };
    for (let id = await keyAfter(""); id !== undefined; id = await keyAfter(id)) needed.add(id);
  }
  return [...needed];
}

/** Without this, a key that was dropped too early would show only when some user's code failed. */
export async function assertKeysSuffice(ctx: Pick<Context, "db" | "sealer">): Promise<void> {
  const needed = await neededKeyIds(ctx);
  const held = ctx.sealer.keyIds();
  const missing = needed.find((id) => !held.includes(id));
  if (missing !== undefined) throw missingKey(missing);
}

/** One pass that seals with the current key what another has sealed. Each batch stands by itself. */
export async function resealValues(ctx: Context, report: (message: string) => void): Promise<number> {
  const damaged: string[] = [];
  let total = 0;
  for (const table of await describeSchema()) {
    const sealed = sealedColumns[table.name];
    if (!sealed) continue;
    const stale = sql`${keyIdIn(sealed.column)} != ${ctx.sealer.currentKeyId()}`;
    let count = 0;
    for await (const rows of batchesOf(ctx.db, table, stale)) count += await reseal(ctx, table, sealed, rows, damaged);
    if (count > 0) report(`Sealed ${count} values in ${table.name} again.`);
    total += count;
  }
  if (damaged.length === 0) return total;
  throw new SetupError(
    `All is sealed again but for ${damaged.length} damaged values, which their key does not open: ` +
      damaged.slice(0, 10).join(", "),
  );
}

function reseal(
  { sealer, store }: Context,
  { name, primaryKey }: TableShape,
  { column, binding }: SealedColumn,
  rows: Row[],
  damaged: string[],
): Promise<number> {
  const opened = rows.flatMap((row) => {
    try {
      return { row, binding: binding(row), plaintext: sealer.open(row[column] as string, binding(row)) };
    } catch {
      damaged.push(binding(row));
      return [];
    }
  });
  const values = sealer.sealMany(opened);
  return store.transaction(async (db) => {
    let count = 0;
    for (const [index, { row }] of opened.entries()) {
      // A value that an instance has changed since it was read must not be put back.
      const unchanged = [...primaryKey, column];
      const { numAffectedRows } = await sql`
        update ${sql.id(name)} set ${sql.id(column)} = ${values[index]}
        where (${columnList(unchanged)}) = (${valueList(unchanged, row)})
      `.execute(db);
      count += Number(numAffectedRows);
    }
    return count;
  });
}
