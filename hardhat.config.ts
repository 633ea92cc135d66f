import "@nomicfoundation/hardhat-chai-matchers";
import "@nomicfoundation/hardhat-ethers";
import { TASK_COMPILE, TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD } from "hardhat/builtin-tasks/task-names";
import { subtask, task, type HardhatUserConfig } from "hardhat/config";
import type { SolcBuild } from "hardhat/types";
import { version } from "solc/package.json";
import { exportAbi } from "./scripts/build/export-abi";

// Hardhat would download a compiler; the one from npm is pinned by the lockfile and works offline.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, async (): Promise<SolcBuild> => ({
  compilerPath: require.resolve("solc/soljson.js"),
  isSolcJs: true,
  version,
  longVersion: version,
}));

task(TASK_COMPILE, async (args, hre, runSuper) => {
  await runSuper(args);
  // Bytecode instrumented for coverage must never reach the package.
  if (!("__SOLIDITY_COVERAGE_RUNNING" in hre && hre.__SOLIDITY_COVERAGE_RUNNING)) await exportAbi(hre);
});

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
  },
} satisfies HardhatUserConfig;

export default config;
