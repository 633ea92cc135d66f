import { cpus, loadavg } from "node:os";
import { Wallet } from "ethers";
import hre from "hardhat";
import { generateKey } from "../../relayer/settings/keys";
import type { Config } from "../../relayer/settings/settings";
import type { Deployment } from "../../sdk/protocol/approval";
import { serveLocalChain } from "./local-chain";

export interface Bench {
  /** The defaults, but for the limit on requests from one address. It names no database. */
  config: Config;
  deployment: Deployment;
  signer: string;
}

/** Runs a benchmark beside a local chain whose authenticator trusts a new signing key. */
export function runBenchmark(benchmark: (bench: Bench) => Promise<void>): void {
  // Exit handlers stop the servers and remove their files.
  process.once("SIGINT", () => process.exit(130));
  withChain(benchmark).catch((error: unknown) => {
    console.error(error);
    process.exit(1);
  });
}

async function withChain(benchmark: (bench: Bench) => Promise<void>): Promise<void> {
  const load = loadavg()[0]?.toFixed(1);
  console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.versions.node}, load average ${load}\n`);
  const { address, privateKey } = new Wallet(generateKey());
  const { target } = await hre.ethers.deployContract("TwoFactorAuthentication", [address, [address]]);
  const { chainId, rpcUrl, close } = await serveLocalChain();
  const deployment = { chainId, authenticator: String(target) };
  const config: Config = {
    http: { port: 0 },
    keys: { signer: privateKey, encryption: [generateKey()] },
    chains: [{ ...deployment, rpcUrl }],
    limits: { requestsPerMinutePerIp: 0 },
  };
  await benchmark({ config, deployment, signer: address }).finally(close);
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((one, other) => one - other)[Math.ceil(values.length * share) - 1] ?? NaN;
}

/** Prints the head of a Markdown table. */
export function printHead(titles: string[]): void {
  printRow(titles);
  printRow(titles.map(() => "---"));
}

export function printRow(cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}
