import { SECOND } from "../common/clock";
import { messageOf, Refusal, SetupError } from "../common/errors";
import type { Settings } from "../settings/settings";
import { migrate } from "./migrate";
import { openPostgres } from "./postgres";
import { openSqlite } from "./sqlite";
import type { Store } from "./store";

/** Connects, and brings the schema up to date. */
export async function openStore({ database, limits }: Pick<Settings, "database" | "limits">): Promise<Store> {
  const timeout = limits.databaseTimeoutSeconds * SECOND;
  let store: Store | undefined;
  try {
    store = database.url.startsWith("sqlite:")
      ? openSqlite(database.url.slice("sqlite:".length), timeout)
      : openPostgres(database.url, database.poolSize, timeout);
    await migrate(store);
    return store;
  } catch (error) {
    await store?.close();
    if (error instanceof SetupError) throw error;
    const cause = error instanceof Refusal ? error.cause : error;
    throw new SetupError(`database.url: cannot open the database: ${messageOf(cause)}`, { cause });
  }
}
