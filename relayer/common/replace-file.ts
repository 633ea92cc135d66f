import {
  chmodSync,
  chownSync,
  closeSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";

/** A crash leaves the old text or the new, never a part. The file keeps its mode and owner, and a link stays a link. */
export function replaceFile(path: string, text: string): void {
  const file = realpathSync(path);
  const draft = `${file}.${process.pid}.tmp`;
  const { mode, uid, gid } = statSync(file);
  try {
    writeFileSync(draft, text, { mode, flush: true });
    // Otherwise a command run as root would take the file away from the relayer's own user.
    if (process.getuid?.() === 0) chownSync(draft, uid, gid);
    chmodSync(draft, mode);
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
  flushToDisk(dirname(file));
}

/** For a file, or for a folder after a name in it has changed. */
export function flushToDisk(path: string): void {
  // Windows flushes nothing that is open for reading only.
  if (process.platform === "win32") return;
  const descriptor = openSync(path, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
