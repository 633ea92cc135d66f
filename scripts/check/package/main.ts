// Installs what `npm run pack` made, in an empty folder for each check, and uses it as a newcomer would.
//
//   npm run check:package                  all checks
//   npm run check:package -- foundry git   only these
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { SECOND } from "../../../relayer/common/clock";
import { messageOf } from "../../../relayer/common/errors";
import { serveLocalChain } from "../../support/local-chain";
import { followFoundryGuide, followHardhat2Guide, followHardhat3Guide } from "./guides";
import { useContracts, useSdkWithEthers, useSdkWithViem } from "./light";
import { findNode24, switchToNode24 } from "./node-24";
import { Project } from "./project";
import { mendSkippedBuild, useGitUrl, useTarball } from "./whole";

interface Check {
  name: string;
  shows: string;
  run(project: Project, rpcUrl: string): Promise<void>;
  onNode24?: boolean;
}

/** The slowest first. */
const CHECKS: Check[] = [
  { name: "git", shows: "only2fa runs the main job, installed from a git URL", run: useGitUrl },
  { name: "tarball", shows: "only2fa runs the main job, and projects written for 0.1.0", run: useTarball },
  { name: "node-24", shows: "after the printed mend, the main job runs", run: mendSkippedBuild, onNode24: true },
  { name: "hardhat-2", shows: "the guide ends in a protected call", run: followHardhat2Guide },
  { name: "hardhat-3", shows: "the guide ends in a protected call", run: followHardhat3Guide, onNode24: true },
  { name: "sdk-viem", shows: "@only2fa/sdk loads, bundles and has types without ethers", run: useSdkWithViem },
  { name: "sdk-ethers", shows: "@only2fa/sdk is light, and does the same without viem", run: useSdkWithEthers },
  { name: "foundry", shows: "the guide ends in a protected call", run: followFoundryGuide },
  { name: "contracts", shows: "@only2fa/contracts is light, and compiles", run: useContracts },
];

function checkNamed(name: string): Check {
  const check = CHECKS.find((known) => known.name === name);
  if (!check) throw new Error(`There is no check ${name}, only ${CHECKS.map((known) => known.name).join(", ")}.`);
  return check;
}

async function main(names: string[]): Promise<void> {
  const waiting = names.length > 0 ? names.map(checkNamed) : [...CHECKS];
  const node24 = waiting.some((check) => check.onNode24) ? await findNode24() : "";
  const chain = await serveLocalChain();

  async function work(): Promise<void> {
    for (let check = waiting.shift(); check; check = waiting.shift()) {
      const start = Date.now();
      const project = new Project(mkdtempSync(join(tmpdir(), `only2fa-${check.name}-`)));
      try {
        if (check.onNode24) await switchToNode24(project, node24);
        await check.run(project, chain.rpcUrl);
        console.log(`✔ ${check.name}: ${check.shows} (${Math.round((Date.now() - start) / SECOND)} s)`);
        rmSync(project.folder, { recursive: true });
      } catch (error) {
        console.error(`✘ ${check.name}, kept in ${project.folder}\n${messageOf(error)}`);
        process.exitCode = 1;
      }
    }
  }

  await Promise.all(Array.from({ length: availableParallelism() }, work)).finally(chain.close);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
