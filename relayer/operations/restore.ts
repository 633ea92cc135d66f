import { copyFileSync, chmodSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sql } from "kysely";
import type { Context } from "../core/context";
import { closeContext, openAnyContext } from "../core/open-context";
import type { Settings } from "../settings/settings";
import { readFileMark, writeFileMark } from "../store/file-mark";
import { asSetupError } from "../store/open-store";
import { withSqliteFile } from "../store/sqlite";
import { distrustRestoredStore, type BackupCodeFate } from "./after-restore";
import { existingSqliteFile, forBulkWork, withBulkStore } from "./bulk-store";
import { copyStore, type RowCounts } from "./copy-store";
import { assertKeysSuffice } from "./sealed-values";
import { tieStore } from "./tie-store";

export interface Restored {
  takenAt?: string;
  backupCodes: BackupCodeFate;
  rows?: RowCounts;
}

type Parts = Pick<Context, "settings" | "clock" | "log">;

/** Loads a backup into the configured database, which must be empty. It works on a copy, so `file` stays as it is. */
export async function restore(parts: Parts, file: string, backupCodes: BackupCodeFate): Promise<Restored> {
  const { settings } = parts;
  const folder = mkdtempSync(join(tmpdir(), "only2fa-restore-"));
  try {
    const copy = join(folder, "backup.db");
    await copyBackup(file, copy);
    return await withDistrusted(parts, forBulkWork(settings, `sqlite:${copy}`), backupCodes, ({ db }) =>
      withBulkStore(settings, { name: "database.url", url: settings.database.url }, (target) => copyStore(db, target)),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** For a database that other means have taken back in time: a snapshot, a dump, a replica that lagged. */
export function restoreInPlace(parts: Parts, backupCodes: BackupCodeFate): Promise<Restored> {
  existingSqliteFile(parts.settings);
  return withDistrusted(parts, forBulkWork(parts.settings), backupCodes);
}

async function withDistrusted(
  { clock, log }: Parts,
  settings: Settings,
  backupCodes: BackupCodeFate,
  load?: (ctx: Context) => Promise<RowCounts>,
): Promise<Restored> {
  const ctx = await openAnyContext(settings, clock, log);
  try {
    await assertKeysSuffice(ctx);
    const takenAt = await distrustRestoredStore(ctx, backupCodes);
    const rows = await load?.(ctx);
    await tieStore(ctx);
    return { takenAt, backupCodes, rows };
  } finally {
    await closeContext(ctx);
  }
}

async function copyBackup(file: string, copy: string): Promise<void> {
  try {
    if (!existsSync(file)) throw new Error("there is no such file");
    copyFileSync(file, copy);
    chmodSync(copy, 0o600);
    await withSqliteFile(copy, {}, async (db) => {
      const { rows } = await sql<{ integrity_check: string }>`pragma integrity_check(1)`.execute(db);
      if (rows[0]?.integrity_check !== "ok") throw new Error("it is damaged");
      const mark = await readFileMark(db);
      if (!mark) throw new Error("`only2fa backup` did not write it");
      await writeFileMark(db, { ...mark, kind: "backup" });
    });
  } catch (error) {
    throw asSetupError(error, `Cannot restore ${file}`);
  }
}
