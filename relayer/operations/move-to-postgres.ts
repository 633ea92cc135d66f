import { sql } from "kysely";
import type { Clock } from "../common/clock";
import { Refusal, SetupError } from "../common/errors";
import type { Settings } from "../settings/settings";
import { readFileMark, writeFileMark } from "../store/file-mark";
import { applyMigrations } from "../store/migrate";
import { withSqliteFile } from "../store/sqlite";
import type { Db } from "../store/tables";
import { existingSqliteFile, withBulkStore } from "./bulk-store";
import { copyStore, type RowCounts } from "./copy-store";

/**
 * Copies a SQLite store that nothing has open to an empty PostgreSQL database. The file keeps its data, but is marked so
 * that it never serves again: with two stores, each code would work twice.
 */
export async function moveToPostgres(settings: Settings, url: string, clock: Clock): Promise<RowCounts> {
  const file = existingSqliteFile(settings);
  if (!file) throw new SetupError("database.url: must name the SQLite store that is to be moved.");
  if (!/^postgres(ql)?:\/\//.test(url)) throw new SetupError("--to: must start with postgres://");
  return withSqliteFile(file, { timeout: 0 }, async (db) => {
    await lockOutOthers(db);
    if (await readFileMark(db)) {
      throw new SetupError(`${file} is a backup, or has been moved already. \`only2fa restore\` loads such a file.`);
    }
    await applyMigrations(db, "sqlite");
    await writeFileMark(db, { kind: "moved", at: clock() });
    const counts = await withBulkStore(settings, { name: "--to", url }, (target) => copyStore(db, target));
    await sql`commit`.execute(db);
    return counts;
  });
}

/** In this mode the lock is granted only if no other connection is open, even an idle one. */
async function lockOutOthers(db: Db): Promise<void> {
  try {
    await sql`pragma locking_mode = exclusive`.execute(db);
    await sql`pragma synchronous = full`.execute(db);
    await sql`begin exclusive`.execute(db);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new SetupError("The store is in use or cannot be written. Stop the relayer first, so that nothing is lost.");
  }
}
