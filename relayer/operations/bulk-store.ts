import { existsSync } from "node:fs";
import { SetupError } from "../common/errors";
import type { Settings } from "../settings/settings";
import { asSetupError, connectStore, sqliteFileOf } from "../store/open-store";
import type { Store } from "../store/store";

/** One statement may read or change a whole table. */
const BULK_TIMEOUT_SECONDS = 600;

/** The settings for work on a whole database, this one or the one at `url`. */
export function forBulkWork(settings: Settings, url = settings.database.url): Settings {
  const databaseTimeoutSeconds = Math.max(settings.limits.databaseTimeoutSeconds, BULK_TIMEOUT_SECONDS);
  return {
    ...settings,
    database: { ...settings.database, url },
    limits: { ...settings.limits, databaseTimeoutSeconds },
  };
}

/** Connects without migrating. `name` is what the operator calls this database. */
export async function withBulkStore<Result>(
  settings: Settings,
  { name, url }: { name: string; url: string },
  work: (store: Store) => Promise<Result>,
): Promise<Result> {
  let store: Store | undefined;
  try {
    store = connectStore(forBulkWork(settings, url));
    return await work(store);
  } catch (error) {
    throw asSetupError(error, name);
  } finally {
    await store?.close();
  }
}

/** The store's file, if it is on SQLite. Opening a missing one would make an empty store. */
export function existingSqliteFile({ database }: Settings): string | undefined {
  const file = sqliteFileOf(database.url);
  if (file && !existsSync(file)) throw new SetupError(`database.url: there is no database at ${file}.`);
  return file;
}
