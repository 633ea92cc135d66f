import { sql } from "kysely";
import { HOUR } from "../common/clock";
import type { Context } from "../core/context";
import { BATCH, columnList } from "./rows";
import { describeSchema, type TableShape } from "./schema";

/** Expiry is enforced where a row is read. The margin keeps a fast clock from deleting what others still honour. */
const GRACE = HOUR;
/** A backlog is worked off over several runs, so that it never crowds out requests for long. */
const BATCHES_PER_RUN = 400;

/** A job that deletes the expired rows of every table that has `expiresAt`. Instances may run it at the same time. */
export function cleanUpJob(ctx: Context): (signal?: AbortSignal) => Promise<void> {
  let schema: TableShape[] | undefined;
  return async (signal) => {
    schema ??= await describeSchema();
    const cutoff = ctx.clock() - GRACE;
    for (const table of schema.filter(({ columns }) => columns.includes("expiresAt"))) {
      let batches = 0;
      while (batches++ < BATCHES_PER_RUN && !signal?.aborted && (await deleteBatch(ctx, table, cutoff)) === BATCH);
    }
  };
}

async function deleteBatch({ db, store }: Context, { name, primaryKey }: TableShape, cutoff: number): Promise<number> {
  const key = columnList(primaryKey);
  const expired = sql`select ${key} from ${sql.id(name)} where "expiresAt" <= ${cutoff}`;
  if ((await sql`${expired} limit 1`.execute(db)).rows.length === 0) return 0;
  // The lock also checks each row again, so one that a request has just renewed stays.
  const lock = sql.raw(store.kind === "postgres" ? "for update skip locked" : "");
  const { numAffectedRows } = await store.transaction((db) =>
    sql`delete from ${sql.id(name)} where (${key}) in (${expired} limit ${sql.lit(BATCH)} ${lock})`.execute(db),
  );
  return Number(numAffectedRows);
}
