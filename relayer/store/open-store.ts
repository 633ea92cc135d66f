import { SECOND } from "../common/clock";
import { Refusal, SetupError } from "../common/errors";
import type { Settings } from "../settings/settings";
import { readFileMark } from "./file-mark";
import { migrate } from "./migrate";
import { openPostgres } from "./postgres";
import { explainFailure } from "./postgres/url";
import { openSqlite } from "./sqlite";
import type { Store } from "./store";

type StoreSettings = Pick<Settings, "database" | "limits">;

/** Connects, and brings the schema up to date. */
export async function openStore(settings: StoreSettings): Promise<Store> {
  let store: Store | undefined;
  try {
    store = connectStore(settings);
    if (store.kind === "sqlite" && (await readFileMark(store.db))?.kind === "moved") {
      throw new SetupError("database.url: this store has been moved to PostgreSQL. Name that database instead.");
    }
    await migrate(store);
    return store;
  } catch (error) {
    await store?.close();
    throw asSetupError(error, "database.url: cannot open the database");
  }
}

export function connectStore({ database, limits }: StoreSettings): Store {
  const timeout = limits.databaseTimeoutSeconds * SECOND;
  const file = sqliteFileOf(database.url);
  return file ? openSqlite(file, timeout) : openPostgres(database.url, database.poolSize, timeout);
}

export function sqliteFileOf(url: string): string | undefined {
  return /^sqlite:(.+)$/s.exec(url)?.[1];
}

/** An operator is told the database's own words, which a refusal keeps from clients. */
export function asSetupError(error: unknown, what: string): SetupError {
  if (error instanceof SetupError) return error;
  const cause = error instanceof Refusal ? error.cause : error;
  return new SetupError(`${what}: ${explainFailure(cause)}`, { cause });
}
