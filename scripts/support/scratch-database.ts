import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client } from "pg";

/** Set to a server's URL, the relayer's tests run on PostgreSQL instead of SQLite. */
export const POSTGRES_URL = process.env.ONLY2FA_TEST_POSTGRES_URL;

interface ScratchDatabase {
  url: string;
  drop(): Promise<void>;
}

export function temporaryFolder(): { path: string; remove(): void } {
  const path = mkdtempSync(join(tmpdir(), "only2fa-"));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

async function administer(statement: string): Promise<void> {
  const client = new Client(POSTGRES_URL);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** An empty database, as a value for `database.url`. */
export async function createDatabase(kind = POSTGRES_URL ? "postgres" : "sqlite"): Promise<ScratchDatabase> {
  if (kind === "sqlite") {
    const folder = temporaryFolder();
    return { url: `sqlite:${join(folder.path, "only2fa.db")}`, drop: async () => folder.remove() };
  }
  const name = `only2fa_${randomBytes(6).toString("hex")}`;
  await administer(`create database ${name}`);
  const url = Object.assign(new URL(POSTGRES_URL ?? ""), { pathname: `/${name}` }).href;
  return { url, drop: () => administer(`drop database ${name} with (force)`) };
}
