import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from "kysely";
import { DatabaseError, Pool, TypeOverrides, types, type PoolClient } from "pg";
import { Refusal } from "../common/errors";
import { duplicateValue, kyselyOver, storeUnavailable, type Execute, type Store, type StoreDialect } from "./store";
import type { Db } from "./tables";

const NAMED_STATEMENTS = 300;
/** For a long `in` list, a kept plan from when the table was small would scan it whole, however large it has grown. */
const MAX_NAMED_PARAMETERS = 32;
const DEADLOCK = "40P01";
const DEADLOCK_RETRIES = 3;

const dialect: StoreDialect = {
  kind: "postgres",
  createAdapter: () => new PostgresAdapter(),
  createIntrospector: (db) => new PostgresIntrospector(db),
  createQueryCompiler: () => new PostgresQueryCompiler(),
};

function translate(error: unknown): unknown {
  // Anything but the server's own answer is a broken or timed-out connection.
  if (!(error instanceof DatabaseError)) return storeUnavailable(error);
  // These fields quote row values, which must stay out of the log.
  error.detail = error.where = undefined;
  const code = error.code ?? "";
  if (code === "23505") return duplicateValue(error);
  if (code.startsWith("22")) return new Refusal("invalid_request", "A value cannot be stored.", { cause: error });
  // Connection, read-only standby, login, missing database, rollback, resources, shutdown and system errors.
  return /^(08|25|28|3D|40|53|55|57|58)/.test(code) ? storeUnavailable(error) : error;
}

function isDeadlock(error: unknown): boolean {
  return error instanceof Refusal && error.cause instanceof DatabaseError && error.cause.code === DEADLOCK;
}

function rethrow(error: unknown): never {
  throw translate(error);
}

export function openPostgres(url: string, poolSize: number, timeout: number): Store {
  // Every bigint column holds a time, a count or an id below 2^53.
  const overrides = new TypeOverrides();
  overrides.setTypeParser(types.builtins.INT8, Number);
  const pool = new Pool({
    connectionString: url,
    max: poolSize,
    types: overrides,
    keepAlive: true,
    connectionTimeoutMillis: timeout,
    query_timeout: timeout,
    // An instance that vanishes must not keep an account's row locked.
    idle_in_transaction_session_timeout: timeout,
  });
  // A lost connection fails its next query; without listeners it would end the process.
  pool.on("error", () => undefined).on("connect", (client) => client.on("error", () => undefined));

  const names = new Map<string, string>();
  function executorFor(client: Pool | PoolClient): Execute {
    return async ({ sql, parameters }) => {
      const worthPreparing =
        parameters.length > 0 && parameters.length <= MAX_NAMED_PARAMETERS && names.size < NAMED_STATEMENTS;
      if (worthPreparing && !names.has(sql)) names.set(sql, `only2fa_${names.size}`);
      const result = await client.query({ name: names.get(sql), text: sql, values: [...parameters] }).catch(rethrow);
      return { rows: result.rows as unknown[], numAffectedRows: BigInt(result.rowCount ?? 0) };
    };
  }

  async function transaction<Result>(work: (db: Db) => Promise<Result>, retries = DEADLOCK_RETRIES): Promise<Result> {
    const client = await pool.connect().catch(rethrow);
    try {
      await client.query("begin isolation level read committed").catch(rethrow);
      const result = await work(kyselyOver(dialect, executorFor(client)));
      const { command } = await client.query("commit").catch(rethrow);
      if (command !== "COMMIT") throw new Error("A failed query was swallowed inside a transaction");
      client.release();
      return result;
    } catch (error) {
      const lost = error instanceof Refusal && error.code === "store_unavailable";
      const reusable = !lost && (await client.query("rollback").then(Boolean, () => false));
      client.release(!reusable);
      if (retries > 0 && isDeadlock(error)) return transaction(work, retries - 1);
      throw error;
    }
  }

  return { kind: "postgres", db: kyselyOver(dialect, executorFor(pool)), transaction, close: () => pool.end() };
}
