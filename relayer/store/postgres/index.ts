import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, type QueryResult } from "kysely";
import { kyselyOver, type Execute, type Prepared, type Store, type StoreDialect } from "../store";
import type { Db } from "../tables";
import type { Answer } from "./batch";
import { Connections, type Line } from "./connections";
import { DEADLOCK, sqlStateOf, STALE_PLAN } from "./errors";
import { readingAlone, readingTogether } from "./look-ups";
import { Transaction } from "./transaction";
import { assertReadableUrl } from "./url";

const RETRIES = 3;

const dialect: StoreDialect = {
  kind: "postgres",
  createAdapter: () => new PostgresAdapter(),
  createIntrospector: (db) => new PostgresIntrospector(db),
  createQueryCompiler: () => new PostgresQueryCompiler(),
};

function resultOf({ rows, tag }: Answer): QueryResult<unknown> {
  return { rows, numAffectedRows: BigInt(/\d+$/.exec(tag)?.[0] ?? 0) };
}

async function runTransaction<Result>(line: Line, work: (db: Db) => Promise<Result>): Promise<Result> {
  const transaction = new Transaction(line);
  const execute: Execute = (query) => transaction.ask(query).then(resultOf);
  const prepared: Prepared = {
    execute: (query) => transaction.ask(query),
    write: (query) => void transaction.defer(query),
  };
  try {
    const result = await work(kyselyOver(dialect, execute, prepared));
    await transaction.commit();
    return result;
  } catch (error) {
    await transaction.rollBack();
    throw error;
  }
}

export function openPostgres(url: string, poolSize: number, timeout: number): Store {
  assertReadableUrl(url);
  const connections = new Connections(url, poolSize, timeout);

  /** Tries again where the server has undone the work for a reason that will not recur. */
  async function onLine<Result>(work: (line: Line) => Promise<Result>): Promise<Result> {
    for (let retries = RETRIES; ; retries--) {
      const line = await connections.borrow();
      try {
        return await work(line);
      } catch (error) {
        if (retries === 0 || ![DEADLOCK, STALE_PLAN].includes(sqlStateOf(error) ?? "")) throw error;
      } finally {
        line.release();
      }
    }
  }

  const [read, lookUp] = [readingAlone(onLine), readingTogether(onLine)];
  return {
    kind: "postgres",
    db: kyselyOver(dialect, (query) => read(query).then(resultOf), { execute: lookUp }),
    transaction: (work) => onLine((line) => runTransaction(line, work)),
    close: () => connections.close(),
  };
}
