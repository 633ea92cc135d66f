// Imports users into the built `only2fa serve` through Teamwire's CSV route, while wallets ask it for approvals.
// Usage: npm run bench:import [-- ROWS…]. With ONLY2FA_TEST_POSTGRES_URL set, it runs on that server.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { setTimeout as pause } from "node:timers/promises";
import { Wallet } from "ethers";
import { generateSync } from "otplib";
import { createLog } from "../../relayer/common/log";
import { createAdmin } from "../../relayer/core/admin/admins";
import { OPERATOR } from "../../relayer/core/admin/caller";
import { createOrganisation } from "../../relayer/core/admin/organisations";
import { PERMISSIONS } from "../../relayer/core/admin/permissions";
import type { Context } from "../../relayer/core/context";
import { closeContext, openContext } from "../../relayer/core/open-context";
import { generateKey } from "../../relayer/settings/keys";
import { parseSettings } from "../../relayer/settings/parse-settings";
import type { Config } from "../../relayer/settings/settings";
import { RelayerClient } from "../../sdk/client";
import { percentile, printHead, printRow, runBenchmark } from "../support/benchmark";
import { serveRelayer } from "../support/measured-server";
import { createDatabase, POSTGRES_URL } from "../support/scratch-database";

const DEFAULT_ROWS = [10_000, 50_000, 100_000];
const TARGET = { rows: 100_000, seconds: 60, megabytes: 400 };
const GROUPS = 200;
/** Each has ten backup codes, so together they last a minute. */
const WALLETS = 60;
const APPROVAL_PAUSE = 100;
const IDLE_APPROVALS = 20;
const ADMIN = { email: "admin@example.com", password: generateKey() };

type Approve = () => Promise<unknown>;

interface Figures {
  importSeconds: number;
  listSeconds: number;
  busy: string;
  idle: string;
}

/** One approval for each backup code of some newly enrolled wallets. */
async function prepareApprovals(url: string, chainId: number): Promise<Approve[]> {
  const approvals: Approve[] = [];
  for (let count = 0; count < WALLETS; count++) {
    const [client, wallet] = [new RelayerClient(url), new Wallet(generateKey())];
    await client.signIn(wallet, chainId);
    const { id, secret } = await client.addFactor({ type: "totp" });
    const { backupCodes = [] } = await client.confirmFactor(id, generateSync({ secret }));
    const request = { chainId, primaryWallet: wallet.address, calls: [{ to: wallet.address, data: "0x12345678" }] };
    approvals.push(...backupCodes.map((code) => () => client.approve({ ...request, code })));
  }
  return approvals;
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Milliseconds for each approval, for as long as `goOn` says. One that is refused fails the benchmark. */
async function keepApproving(approvals: Approve[], goOn: (done: number) => boolean): Promise<number[]> {
  const times: number[] = [];
  while (approvals.length > 0 && goOn(times.length)) {
    times.push(await timed(approvals.pop() as Approve));
    await pause(APPROVAL_PAUSE);
  }
  return times;
}

function importBody(rows: number): string {
  const lines = Array.from(
    { length: rows },
    (_, row) => `user${row}@example.com,Zoë,Müller ${row},Team ${row % GROUPS}`,
  );
  const file = Buffer.from(["email,first_name,last_name,group", ...lines].join("\r\n")).toString("base64");
  return JSON.stringify({ file, send_mail: true });
}

async function countOf({ db }: Context, table: "memberships" | "outbox"): Promise<number> {
  const counted = db.selectFrom(table).select(({ fn }) => fn.countAll<number>().as("count"));
  return (await counted.executeTakeFirstOrThrow()).count;
}

async function measure(ctx: Context, url: string, rows: number): Promise<Figures> {
  const { id } = await createOrganisation(ctx, OPERATOR, { name: "Example", domains: ["example.com"], licenses: rows });
  const rights = { role: "admin" as const, permissions: [...PERMISSIONS] };
  await createAdmin(ctx, OPERATOR, { email: ADMIN.email, organisationId: id, ...rights }, ADMIN.password);
  const login = await fetch(`${url}/v15/admin/login/`, { method: "POST", body: JSON.stringify(ADMIN) });
  const headers = { cookie: login.headers.get("set-cookie")?.split(";")[0] ?? "" };
  const approvals = await prepareApprovals(url, ctx.settings.chains[0]?.chainId ?? 0);
  const idle = await keepApproving(approvals, (done) => done < IDLE_APPROVALS);

  const replies: ArrayBuffer[] = [];
  const call = async (path: string, init: RequestInit = {}): Promise<unknown> =>
    replies.push(await (await fetch(`${url}/v15/admin/${path}`, { ...init, headers })).arrayBuffer());
  const body = importBody(rows);
  const [importTime, busy] = await Promise.all([
    timed(() => call("users/csv/", { method: "POST", body })),
    keepApproving(approvals, () => replies.length === 0),
  ]);
  const listTime = await timed(() => call("users/"));

  const [imported = [], listed = []] = replies.map((bytes) => JSON.parse(Buffer.from(bytes).toString()) as object[]);
  assert.equal(imported.filter((result) => "user" in result).length, rows);
  assert.equal(listed.length, rows + 1);
  assert.deepEqual([await countOf(ctx, "memberships"), await countOf(ctx, "outbox")], [rows, rows]);
  return {
    importSeconds: importTime / 1000,
    listSeconds: listTime / 1000,
    busy: `${percentile(busy, 0.5).toFixed(0)} / ${percentile(busy, 0.99).toFixed(0)} ms (${busy.length})`,
    idle: `${percentile(idle, 0.5).toFixed(0)} ms`,
  };
}

/** On a new database and in a new process. Prints a row of the table. */
async function run(shared: Config, rows: number): Promise<void> {
  const database = await createDatabase();
  const config = { ...shared, database: { url: database.url } };
  const ctx = await openContext(parseSettings(config, tmpdir()), Date.now, createLog("silent"));
  try {
    const server = await serveRelayer(config);
    const figures = await measure(ctx, server.url, rows);
    const { cpuSeconds, peakMegabytes: megabytes } = await server.usage();
    await server.stop();
    const seconds = figures.importSeconds;
    const cells = [
      POSTGRES_URL ? "PostgreSQL" : "SQLite",
      rows.toLocaleString("en"),
      `${seconds.toFixed(1)} s`,
      `${((seconds * 1e6) / rows).toFixed(0)} µs`,
      `${megabytes.toFixed(0)} MB`,
      `${cpuSeconds.toFixed(0)} s`,
      figures.busy,
      figures.idle,
      `${figures.listSeconds.toFixed(1)} s`,
    ];
    printRow(cells);
    if (rows <= TARGET.rows && (seconds >= TARGET.seconds || megabytes >= TARGET.megabytes)) {
      console.error(`That misses the target of ${TARGET.seconds} s and ${TARGET.megabytes} MB.`);
      process.exitCode = 1;
    }
  } finally {
    await closeContext(ctx);
    await database.drop();
  }
}

runBenchmark(async (bench) => {
  const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : DEFAULT_ROWS;
  assert(
    sizes.every((rows) => Number.isInteger(rows) && rows > 0),
    "Each argument must be a number of rows",
  );
  // The slowest mail server there is: it takes connections and never says a word.
  const smtp = createServer((socket) => socket.on("error", () => undefined).unref()).listen(0, "127.0.0.1");
  await once(smtp.unref(), "listening");
  const smtpUrl = `smtp://127.0.0.1:${(smtp.address() as AddressInfo).port}`;
  const config: Config = { ...bench.config, mail: { smtpUrl, from: ADMIN.email, timeoutSeconds: 2 } };

  printHead([
    "Store",
    "Rows",
    "Import",
    "Per row",
    "Peak memory",
    "CPU",
    "Approvals meanwhile",
    "Approval when idle",
    "Listing all",
  ]);
  for (const rows of sizes) await run(config, rows);
});
