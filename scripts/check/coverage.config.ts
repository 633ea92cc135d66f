/** Hardhat's configuration for `npm run coverage`, which fails unless the tests reach all of every published contract. */
import { readFile } from "node:fs/promises";
import path from "node:path";
import { task, type HardhatUserConfig } from "hardhat/config";
import { HardhatPluginError } from "hardhat/plugins";
import "solidity-coverage";
import base from "../../hardhat.config";

/** Istanbul's counts for one file: how often each statement, function and arm of a branch ran. */
interface Counts {
  s: Record<string, number>;
  f: Record<string, number>;
  b: Record<string, number[]>;
}

const isComplete = ({ s, f, b }: Counts): boolean => ![s, f, b].flatMap(Object.values).flat().includes(0);

task("coverage", async (args: object, { config }, runSuper) => {
  await runSuper({ ...args, solcoverjs: "scripts/check/solcover.json" });
  const report = await readFile(path.join(config.paths.root, "coverage/coverage-final.json"), "utf8");
  const files = Object.entries(JSON.parse(report) as Record<string, Counts>);
  if (files.length === 0) throw new HardhatPluginError("coverage", "No contract was measured.");
  const incomplete = files.filter(([, counts]) => !isComplete(counts)).map(([file]) => file);
  if (incomplete.length > 0) {
    throw new HardhatPluginError("coverage", `Below 100%: ${incomplete.join(", ")}. See coverage/index.html.`);
  }
});

const config: HardhatUserConfig = {
  ...base,
  // Without the override, since viaIR moves the probes that count branches.
  solidity: { compilers: base.solidity.compilers },
  // Instrumented artifacts stay apart from the real ones.
  paths: { root: "../..", artifacts: "cache/coverage/artifacts", cache: "cache/coverage/cache" },
  mocha: { reporter: "dot", timeout: 300_000 },
};

export default config;
