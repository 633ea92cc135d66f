import { constants, copyFileSync, existsSync, linkSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { sql } from "kysely";
import { toIso, type Clock } from "../common/clock";
import { SetupError } from "../common/errors";
import { flushToDisk } from "../common/replace-file";
import type { Settings } from "../settings/settings";
import { writeFileMark } from "../store/file-mark";
import { pendingMigrations } from "../store/migrate";
import { asSetupError } from "../store/open-store";
import { withSqliteFile } from "../store/sqlite";
import { existingSqliteFile, withBulkStore } from "./bulk-store";
import { copyStore } from "./copy-store";

export interface Backup {
  file: string;
  takenAt: string;
  bytes: number;
}

/**
 * Writes the store as it is at one moment to a SQLite file, whichever database it is on. It changes nothing, blocks no
 * request and needs no key. `file` appears complete or not at all.
 */
export async function backUp(settings: Settings, file: string, clock: Clock): Promise<Backup> {
  if (existsSync(file)) throw new SetupError(`${file} exists already, and a backup never overwrites.`);
  const source = existingSqliteFile(settings);
  const takenAt = clock();
  let folder: string | undefined;
  try {
    folder = mkdtempSync(`${file}.partial-`);
    const draft = join(folder, "backup.db");
    writeFileSync(draft, "", { mode: 0o600 });
    await (source ? snapshotSqlite(source, draft) : snapshotPostgres(settings, draft));
    await finish(draft, takenAt);
    publish(draft, file);
    return { file, takenAt: toIso(takenAt), bytes: statSync(file).size };
  } catch (error) {
    throw asSetupError(error, `Cannot back up to ${file}`);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

async function snapshotSqlite(source: string, draft: string): Promise<void> {
  await withSqliteFile(source, { readonly: true }, (db) => sql`vacuum into ${draft}`.execute(db));
}

async function snapshotPostgres(settings: Settings, draft: string): Promise<void> {
  await withBulkStore(settings, { name: "database.url", url: settings.database.url }, (source) =>
    source.transaction(async (db) => {
      await sql`set transaction isolation level repeatable read, read only`.execute(db);
      if ((await pendingMigrations(db)).length > 0) {
        throw new SetupError("The database has an older schema. Back it up with the release that serves it.");
      }
      await withBulkStore(settings, { name: "The backup", url: `sqlite:${draft}` }, (target) => copyStore(db, target));
    }),
  );
}

function finish(draft: string, takenAt: number): Promise<void> {
  return withSqliteFile(draft, {}, async (db) => {
    // One file, which can be read where nothing can be written.
    await sql`pragma journal_mode = delete`.execute(db);
    await writeFileMark(db, { kind: "backup", at: takenAt });
  });
}

/** Unlike a rename, neither way replaces a file that has appeared meanwhile. */
function publish(draft: string, file: string): void {
  try {
    linkSync(draft, file);
  } catch {
    // Some network and removable file systems have no hard links.
    copyFileSync(draft, file, constants.COPYFILE_EXCL);
  }
  flushToDisk(file);
  flushToDisk(dirname(file));
}
