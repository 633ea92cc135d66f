import { Kysely, type CompiledQuery, type DatabaseConnection, type Dialect, type QueryResult } from "kysely";
import { Refusal } from "../common/errors";
import type { Db, Tables } from "./tables";

export interface Store {
  readonly kind: "sqlite" | "postgres";
  /** For reads. It sees committed data only. */
  readonly db: Db;
  /**
   * All or nothing, and durable by the time it resolves. `work` may be run again after a deadlock or a migration, and on SQLite it
   * holds up every other write, so it awaits nothing but its own queries.
   */
  transaction<Result>(work: (db: Db) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

type Query = Pick<CompiledQuery, "sql" | "parameters">;

export type Execute = (query: Query) => QueryResult<unknown> | Promise<QueryResult<unknown>>;

/** A database's way of writing SQL. */
export interface StoreDialect extends Omit<Dialect, "createDriver"> {
  kind: Store["kind"];
}

/** What runs prepared queries. */
export interface Prepared {
  execute: Execute;
  /** For a statement that returns no rows. It may be sent with a later one, which then reports its failure. */
  write(query: Query): unknown;
}

type Backend = Prepared & Pick<Store, "kind">;

const backends = new WeakMap<Db, Backend>();

/** What runs prepared queries for a builder. */
export function backendOf(db: Db): Backend {
  const backend = backends.get(db);
  if (!backend) throw new Error("This query builder does not come from a store");
  return backend;
}

/** Kysely as a query builder over a connection whose transactions the store manages. */
export function kyselyOver(dialect: StoreDialect, execute: Execute, prepared: Partial<Prepared> = {}): Db {
  const nothing = (): Promise<void> => Promise.resolve();
  const unsupported = (): never => {
    throw new Error("Use store.transaction() for transactions, and keyset paging for streams");
  };
  const connection: DatabaseConnection = {
    executeQuery: async <Row>(query: CompiledQuery) => (await execute(query)) as QueryResult<Row>,
    streamQuery: unsupported,
  };
  const db = new Kysely<Tables>({
    dialect: {
      createAdapter: dialect.createAdapter,
      createIntrospector: dialect.createIntrospector,
      createQueryCompiler: dialect.createQueryCompiler,
      createDriver: () => ({
        init: nothing,
        destroy: nothing,
        acquireConnection: () => Promise.resolve(connection),
        releaseConnection: nothing,
        beginTransaction: unsupported,
        commitTransaction: unsupported,
        rollbackTransaction: unsupported,
      }),
    },
  });
  backends.set(db, { kind: dialect.kind, execute: prepared.execute ?? execute, write: prepared.write ?? execute });
  return db;
}

export function storeUnavailable(cause: unknown): Refusal {
  return new Refusal("store_unavailable", "The database cannot be reached. Try again shortly.", { cause });
}

/** The loser of a race for a unique value. Code that can name the field checks first. */
export function duplicateValue(cause: unknown): Refusal {
  return new Refusal("already_exists", "That value is already in use.", { cause });
}
