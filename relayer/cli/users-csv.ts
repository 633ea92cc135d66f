import { createWriteStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import type { Command } from "commander";
import { SetupError } from "../common/errors";
import { OPERATOR } from "../core/admin/caller";
import { assumptionsOf, warningsOf } from "../core/admin/csv/assumptions";
import { exportUsers } from "../core/admin/export-users";
import { assertImportFits, importUsers, type ImportOptions } from "../core/admin/import-users";
import { previewImport } from "../core/admin/preview-import";
import { warn } from "./output";
import { ProgressBar } from "./progress-bar";
import { printFrom, withContext } from "./with-context";

/** Turns the system's errors into the operator's, and leaves the others alone. */
function fileError(doing: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    throw error.syscall ? new SetupError(`Cannot ${doing}: ${error.message}`) : error;
  };
}

export function importFile(
  file: string,
  options: ImportOptions & { preview?: boolean },
  command: Command,
): Promise<void> {
  return printFrom(command, async (ctx) => {
    const unreadable = fileError(`read ${file}`);
    assertImportFits(ctx, (await stat(file).catch(unreadable)).size);
    const bytes = await readFile(file).catch(unreadable);
    if (options.preview) return previewImport(ctx, OPERATOR, bytes, options);

    const { csv, total, batches } = await importUsers(ctx, OPERATOR, bytes, options);
    for (const warning of warningsOf(assumptionsOf(csv))) warn(warning);
    const bar = new ProgressBar(total);
    const counts = { total, created: 0, existing: 0, failed: 0, groupsCreated: 0 };
    for await (const { rows, groupsCreated } of batches) {
      counts.groupsCreated += groupsCreated;
      for (const row of rows) {
        counts[row.outcome]++;
        if (row.outcome === "failed") bar.note(`Line ${row.line}${row.email && ` (${row.email})`}: ${row.problem}`);
      }
      bar.advance(rows.length);
    }
    if (counts.failed > 0) process.exitCode = 1;
    return counts;
  });
}

export function exportFile(file: string | undefined, { org }: { org?: number }, command: Command): Promise<void> {
  return withContext(command, async (ctx) => {
    const chunks = await exportUsers(ctx, OPERATOR, { organisationId: org });
    const output = file === undefined ? process.stdout : createWriteStream(file, { flags: "wx", mode: 0o600 });
    await pipeline(chunks, output).catch(fileError(`write ${file ?? "the export"}`));
  });
}
