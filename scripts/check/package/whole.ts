// The package only2fa, used as an operator, a front end and a Hardhat project written against release 0.1.0 would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { parseEther, toQuantity, Wallet } from "ethers";
import hre from "hardhat";
import { MINUTE } from "../../../relayer/common/clock";
import { docExamples } from "../../support/doc-examples";
import { locked, repository, type Project } from "./project";

const TARBALL = '"$ONLY2FA"/only2fa-[0-9]*.tgz';
const UPGRADEABLE = "@openzeppelin/contracts-upgradeable";
const HARDHAT_PLUGINS = ["ethers", "chai-matchers", "network-helpers"].map(
  (name) => `@nomicfoundation/hardhat-${name}`,
);

export async function useTarball(project: Project, rpcUrl: string): Promise<void> {
  await project.install(TARBALL);
  await runMainJob(project, rpcUrl);

  const tools = locked(UPGRADEABLE, "hardhat", ...HARDHAT_PLUGINS, "chai", "solc", "viem");
  await project.install("--save-dev", "--ignore-scripts", ...tools);
  assert.match(await project.run("npx hardhat test"), /\b4 passing/);
  await project.run("node remappings.mjs");

  await project.run("cp types.ts types.mts; cp types.ts types.cts");
  // The first run also checks the declarations themselves, which would name a missing package of types.
  await project.checkTypes("--module node16 types.mts types.cts");
  await project.checkTypes("--skipLibCheck --esModuleInterop --module commonjs --moduleResolution node10 types.ts");
  await project.checkTypes("--skipLibCheck --module esnext --moduleResolution bundler types.ts viem-types.ts");
}

/** At the last commit, whatever has been edited since. */
export async function useGitUrl(project: Project, rpcUrl: string): Promise<void> {
  const commit = execFileSync("git", ["rev-parse", "HEAD"], { cwd: repository, encoding: "utf8" }).trim();
  await project.install(`"git+${pathToFileURL(repository).href}#${commit}"`);
  await runMainJob(project, rpcUrl);
}

export async function mendSkippedBuild(project: Project, rpcUrl: string): Promise<void> {
  await project.install("--ignore-scripts", TARBALL);
  const output = await project.run("mkdir skipped; cd skipped; npx only2fa init; npx only2fa serve", 1);
  const mend = /^ +(npm .*)$/m.exec(output)?.[1];
  assert(mend && output.includes("better-sqlite3 is not built"), output);
  // As a person's shell runs it, which goes on after a failure.
  await project.run(`set +e; ${mend}`);
  await runMainJob(project, rpcUrl);
}

/** init, deploy and serve as the docs print them, and then a withdrawal with a code. */
async function runMainJob(project: Project, rpcUrl: string): Promise<void> {
  project.assertLacks("hardhat", "viem", UPGRADEABLE);
  assert(!existsSync(project.path("node_modules/only2fa/contracts/test")), "Test contracts must not be shipped");
  project.copy("only2fa");
  await project.run("node entry-points.mjs");

  const deployer = Wallet.createRandom();
  await hre.network.provider.send("hardhat_setBalance", [deployer.address, toQuantity(parseEther("1"))]);
  Object.assign(project.env, { RPC_URL: rpcUrl, ONLY2FA_DEPLOYER_KEY: deployer.privateKey });
  const [init, deploy, serve] = docExamples("reference/command-line.md").get("relayer.sh")?.trim().split("\n") ?? [];
  assert(init && deploy && serve);
  await project.run(init);
  const { authenticator } = JSON.parse(/^\{.*/m.exec(await project.run(deploy))?.[0] ?? "") as {
    authenticator: string;
  };

  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  project.write("port.yml", `http: { port: ${port} }`);
  // Without npx between them, the command itself gets the signal to stop.
  const command = serve.replace("npx ", "exec node_modules/.bin/");
  const { shell, output } = project.start(`${command} --config only2fa.yml --config port.yml`);
  try {
    while (!output().includes('"Serving"')) {
      assert(shell.exitCode === null && shell.signalCode === null, output());
      await pause(100);
    }
    await project.run(`node main-job.mjs ${rpcUrl} ${url} ${authenticator}`);
    for (const file of ["", "portal.js"]) assert((await fetch(`${url}/portal/${file}`)).ok, `/portal/${file}`);
  } finally {
    shell.kill();
  }
  assert.deepEqual(await once(shell, "exit", { signal: AbortSignal.timeout(MINUTE) }), [0, null]);
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
