import { existsSync, mkdirSync } from "node:fs";
import { resolve } from "node:path";
import "@nomicfoundation/hardhat-toolbox";
import { TASK_COMPILE, TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD } from "hardhat/builtin-tasks/task-names";
import { subtask, task, type HardhatUserConfig } from "hardhat/config";
import type { SolcBuild } from "hardhat/types";
import { version } from "solc/package.json";
import { exportArtifacts } from "./scripts/build/export-artifacts";

// Hardhat would download a compiler; the one from npm is pinned by the lockfile and works offline.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, async (): Promise<SolcBuild> => {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Slow to load, and only a compilation needs it.
  const solc = require("solc") as { version(): string };
  // Block explorers know a compiler by its commit.
  const longVersion = solc.version().replace(/\.Emscripten.*/, "");
  return { compilerPath: require.resolve("solc/soljson.js"), isSolcJs: true, version, longVersion };
});

task(TASK_COMPILE, async (args, hre, runSuper) => {
  const types = resolve(hre.config.paths.root, hre.config.typechain.outDir);
  if (!existsSync(types)) {
    // A compilation types only what it recompiles. This task compiles too, and then types everything.
    mkdirSync(types);
    return hre.run("typechain");
  }
  await runSuper(args);
  // Bytecode instrumented for coverage must never reach the package.
  if (!("__SOLIDITY_COVERAGE_RUNNING" in hre && hre.__SOLIDITY_COVERAGE_RUNNING)) await exportArtifacts(hre);
});

const { RPC_URL, ONLY2FA_DEPLOYER_KEY, ETHERSCAN_API_KEY } = process.env;
const settings = { evmVersion: "cancun", optimizer: { enabled: true, runs: 1_000_000 } };

const config = {
  solidity: {
    compilers: [{ version, settings }],
    // Its bytecode ships, and viaIR makes every approval cheaper. The rest compiles as most consumers will compile it.
    overrides: { "contracts/TwoFactorAuthentication.sol": { version, settings: { ...settings, viaIR: true } } },
  },
  networks: {
    // The first hardfork with EIP-7702. Named, so that gas figures do not move with Hardhat's default.
    hardhat: { hardfork: "prague" },
    // For `hardhat ignition deploy` and `hardhat verify`, with `--network remote`.
    ...(RPC_URL && { remote: { url: RPC_URL, accounts: ONLY2FA_DEPLOYER_KEY ? [ONLY2FA_DEPLOYER_KEY] : [] } }),
  },
  etherscan: { enabled: Boolean(ETHERSCAN_API_KEY), apiKey: ETHERSCAN_API_KEY ?? "" },
  sourcify: { enabled: true },
} satisfies HardhatUserConfig;

export default config;
