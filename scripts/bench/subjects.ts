import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { finished } from "node:stream/promises";
import { createLog } from "../../relayer/common/log";
import type { Context } from "../../relayer/core/context";
import { closeContext, openContext } from "../../relayer/core/open-context";
import { parseSettings } from "../../relayer/settings/parse-settings";
import type { Config } from "../../relayer/settings/settings";
import { sqliteFileOf } from "../../relayer/store/open-store";
import { serveRelayer, startServer, type MeasuredServer } from "../support/measured-server";
import { createDatabase } from "../support/scratch-database";
import { seedAccounts } from "./seed";
import { Users } from "./users";

/** What one row of the table measures. */
export interface Subject {
  name: string;
  servers: MeasuredServer[];
  users: Users;
  signs: boolean;
  /** Brings a SQLite file into the operating system's cache, which some virtual machines empty within seconds. */
  cacheStore?(): Promise<void>;
  /** Stops the servers, and checks that a store holds every approval that was answered. */
  finish(answered: number): Promise<void>;
}

export async function baseline(config: Config, kind: "echo" | "signer"): Promise<Subject> {
  const server = await startServer(join(__dirname, "baseline.mjs"), [kind], config);
  return {
    name: kind === "echo" ? "express echo" : "Stateless signer",
    servers: [server],
    // It has no accounts, so it never runs out of them.
    users: new Users(2 ** 32),
    signs: kind === "signer",
    finish: server.stop,
  };
}

export async function relayer(
  shared: Config,
  kind: "sqlite" | "postgres",
  accounts: number,
  { instances = 1, delay = 0 } = {},
): Promise<Subject> {
  const store = kind === "sqlite" ? "SQLite" : `PostgreSQL, ${instances} instance${instances > 1 ? "s" : ""}`;
  const name = `${store}, ${delay > 0 ? `${delay} ms away` : `${accounts.toLocaleString("en")} accounts`}`;
  console.error(`Seeding ${name}`);
  const database = await createDatabase(kind);
  // A run that fails must not leave gigabytes behind.
  if (kind === "sqlite") process.once("exit", () => void database.drop());
  const config = { ...shared, database: { url: database.url } };
  await withContext(config, (ctx) => seedAccounts(ctx, accounts));
  const link =
    delay > 0 ? await startServer(join(__dirname, "delay.mjs"), [database.url, String(delay)], {}) : undefined;
  const url = Object.assign(new URL(database.url), link && { port: new URL(link.url).port }).href;
  const servers: MeasuredServer[] = [];
  while (servers.length < instances) servers.push(await serveRelayer(link ? { ...config, database: { url } } : config));
  return {
    name,
    servers,
    users: new Users(accounts),
    signs: true,
    async cacheStore() {
      const file = sqliteFileOf(database.url);
      if (file) await finished(createReadStream(file, { highWaterMark: 2 ** 20 }).resume());
    },
    async finish(answered) {
      await Promise.all(servers.map((server) => server.stop()));
      await link?.stop();
      assert.equal(await withContext(config, countNonces).finally(database.drop), answered);
    },
  };
}

async function withContext<Result>(config: Config, work: (ctx: Context) => Promise<Result>): Promise<Result> {
  const ctx = await openContext(parseSettings(config, tmpdir()), Date.now, createLog("silent"));
  return work(ctx).finally(() => closeContext(ctx));
}

async function countNonces({ db }: Context): Promise<number> {
  const counted = db.selectFrom("approvals").select(({ fn }) => fn.count<number>("nonce").distinct().as("count"));
  return (await counted.executeTakeFirstOrThrow()).count;
}
