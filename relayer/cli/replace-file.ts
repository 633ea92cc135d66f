import { realpathSync, renameSync, statSync, writeFileSync } from "node:fs";

/** A crash leaves the old text or the new, never a part. The file keeps its mode, and a link to it stays a link. */
export function replaceFile(path: string, text: string): void {
  const file = realpathSync(path);
  const draft = `${file}.${process.pid}.tmp`;
  writeFileSync(draft, text, { mode: statSync(file).mode, flush: true });
  renameSync(draft, file);
}
