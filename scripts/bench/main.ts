// Approvals per second of the built relayer, beside two baselines. docs/operators/performance.md gives the method.
// Usage: npm run bench [-- [--uncached] ACCOUNTS…]. With ONLY2FA_TEST_POSTGRES_URL set, PostgreSQL is measured too.
import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { dataSlice, getAddress, id, Interface, verifyTypedData } from "ethers";
import { APPROVAL_TYPES, approvalDomain } from "../../sdk/protocol/approval";
import { splitTrailer } from "../../sdk/protocol/trailer";
import { percentile, printHead, printRow, runBenchmark, type Bench } from "../support/benchmark";
import { POSTGRES_URL } from "../support/scratch-database";
import { sendAll, type Round } from "./load";
import { baseline, relayer, type Subject } from "./subjects";

const DEFAULT_ACCOUNTS = [10_000, 1_000_000];
const ROUNDS = 3;
const REQUESTS_PER_ROUND = 5000;
const TARGET = { sqlite: 2, largeSqlite: 1.6, postgres: 1.2, megabytes: 200 };

const { values: flags, positionals } = parseArgs({
  options: { uncached: { type: "boolean" } },
  allowPositionals: true,
});

const TOKEN = getAddress(dataSlice(id("token"), 12));
const TRANSFER = new Interface(["function transfer(address, uint256)"]).encodeFunctionData("transfer", [TOKEN, 1]);

interface Figures {
  timesSigner: number;
  megabytes: number;
}

type MeasuredRound = Omit<Round, "replies"> & { cpuSeconds: number };

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

async function cpuSecondsOf({ servers }: Subject): Promise<number> {
  return sum(await Promise.all(servers.map(async (server) => (await server.usage()).cpuSeconds)));
}

async function runRound(bench: Bench, subject: Subject): Promise<MeasuredRound> {
  const users = await subject.users.take(REQUESTS_PER_ROUND);
  const shared = { chainId: bench.deployment.chainId, calls: [{ to: TOKEN, data: TRANSFER }] };
  const posts = users.map(({ token, wallet, code }) => ({
    token,
    body: JSON.stringify({ ...shared, primaryWallet: getAddress(wallet), code }),
  }));
  const urls = subject.servers.map(({ url }) => url);
  if (!flags.uncached) await subject.cacheStore?.();
  const cpuBefore = await cpuSecondsOf(subject);
  const { replies, ...round } = await sendAll(urls, posts);
  if (subject.signs) assertSigned(bench, users.at(-1)?.wallet, replies.at(-1) ?? "");
  return { ...round, cpuSeconds: (await cpuSecondsOf(subject)) - cpuBefore };
}

function assertSigned({ deployment, signer }: Bench, wallet: string | undefined, reply: string): void {
  const [{ data, nonce, deadline }] = (JSON.parse(reply) as { approvals: [Record<string, string>] }).approvals;
  const approval = { primaryWallet: wallet, caller: wallet, target: TOKEN, value: 0, data: TRANSFER, nonce, deadline };
  const signature = dataSlice(splitTrailer(data ?? "")?.proof ?? "0x", 0, 64);
  assert.equal(verifyTypedData(approvalDomain(deployment), APPROVAL_TYPES, approval, signature), signer);
}

function rateOf({ latencies, seconds }: MeasuredRound): number {
  return latencies.length / seconds;
}

function medianRate(rounds: MeasuredRound[]): number {
  return percentile(rounds.map(rateOf), 0.5);
}

/** Prints the subject's row. */
async function report(subject: Subject, rounds: MeasuredRound[], signerRate: number): Promise<Figures> {
  const whole = (value: number): string => Math.round(value).toLocaleString("en");
  const usages = await Promise.all(subject.servers.map((server) => server.usage()));
  const megabytes = Math.max(...usages.map(({ peakMegabytes }) => peakMegabytes));
  const latencies = rounds.flatMap((round) => round.latencies);
  const rates = rounds.map(rateOf);
  const perSecond = medianRate(rounds);
  printRow([
    subject.name,
    whole(perSecond),
    `${whole(Math.min(...rates))}–${whole(Math.max(...rates))}`,
    (perSecond / signerRate).toFixed(2),
    `${whole(percentile(latencies, 0.5))} ms`,
    `${whole(percentile(latencies, 0.99))} ms`,
    `${whole((sum(rounds.map(({ cpuSeconds }) => cpuSeconds)) * 1e6) / latencies.length)} µs`,
    `${whole(megabytes)} MB`,
    `${whole(subject.servers[0]?.startMilliseconds ?? NaN)} ms`,
  ]);
  return { timesSigner: perSecond / signerRate, megabytes };
}

function judge({ name }: Subject, { timesSigner, megabytes }: Figures, target: number): void {
  const misses = [
    timesSigner < target && `${target} times the stateless signer`,
    megabytes >= TARGET.megabytes && `under ${TARGET.megabytes} MB`,
  ].filter(Boolean);
  for (const miss of misses) console.error(`${name} misses the target of ${miss}.`);
  if (misses.length > 0) process.exitCode = 1;
}

runBenchmark(async (bench) => {
  const { config } = bench;
  const sizes = positionals.length > 0 ? positionals.map(Number) : DEFAULT_ACCOUNTS;
  assert(
    sizes.every((accounts) => Number.isInteger(accounts) && accounts >= REQUESTS_PER_ROUND),
    `Each argument must be a number of accounts, at least ${REQUESTS_PER_ROUND}`,
  );
  const smallest = Math.min(...sizes);
  const targets = new Map<Subject, number>();
  for (const accounts of sizes.toSorted((one, other) => one - other)) {
    targets.set(await relayer(config, "sqlite", accounts), accounts === smallest ? TARGET.sqlite : TARGET.largeSqlite);
  }
  if (POSTGRES_URL) targets.set(await relayer(config, "postgres", smallest), TARGET.postgres);
  const signer = await baseline(config, "signer");
  const subjects = [await baseline(config, "echo"), signer, ...targets.keys()];
  for (const setUp of POSTGRES_URL ? [{ instances: 2 }, { delay: 2 }] : []) {
    subjects.push(await relayer(config, "postgres", smallest, setUp));
  }

  // The subjects take turns, so that a machine's slow minute falls on all of them.
  const rounds = new Map(subjects.map((subject): [Subject, MeasuredRound[]] => [subject, []]));
  for (let round = 0; round <= ROUNDS; round++) {
    console.error(round === 0 ? "Warming up" : `Round ${round} of ${ROUNDS}`);
    for (const [subject, done] of rounds) done.push(await runRound(bench, subject));
  }

  const warm = (subject: Subject): MeasuredRound[] => rounds.get(subject)?.slice(1) ?? [];
  printHead(["Server", "Per second", "Range", "× signer", "p50", "p99", "CPU each", "Memory", "Start"]);
  for (const [subject, done] of rounds) {
    const figures = await report(subject, warm(subject), medianRate(warm(signer)));
    const target = targets.get(subject);
    if (target) judge(subject, figures, target);
    await subject.finish(sum(done.map(({ latencies }) => latencies.length)));
  }
});
