// Installs the package in an empty folder and uses it as an operator, a front end and a Hardhat project would.
//
//   npm run check:package                  from the tarball that `npm pack` makes
//   npm run check:package -- --git         from this repository's git URL, at its last commit
//   npm run check:package -- --folder DIR  keeps DIR, and installs there only if it holds no installation yet
import assert from "node:assert/strict";
import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { JsonRpcProvider, parseEther, Wallet } from "ethers";
import { MINUTE } from "../../relayer/common/clock";
import { docExamples } from "../support/doc-examples";

const INSTALL_TIMEOUT = 20 * MINUTE;
const STEP_TIMEOUT = 5 * MINUTE;
const UPGRADEABLE = "@openzeppelin/contracts-upgradeable";
const HARDHAT_PROJECT = [
  UPGRADEABLE,
  "hardhat",
  "@nomicfoundation/hardhat-ethers",
  "@nomicfoundation/hardhat-chai-matchers",
  "@nomicfoundation/hardhat-network-helpers",
  "chai",
  "solc",
  "typescript",
  "viem",
];

const { values: flags } = parseArgs({ options: { git: { type: "boolean" }, folder: { type: "string" } } });
const repository = resolve(__dirname, "../..");
const folder = resolve(flags.folder ?? mkdtempSync(join(tmpdir(), "only2fa-package-")));
const installed = (path: string) => join(folder, "node_modules", path);
const servers: ChildProcess[] = [];

// `npm run` describes this repository in the environment, which the new project must not take for its own.
const environment = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle)_|npm_config_local_prefix$)/.test(name)),
);

function run(command: string, args: string[], { cwd = folder, env = {}, timeout = STEP_TIMEOUT } = {}): string {
  const { status, stdout, error } = spawnSync(command, args, {
    cwd,
    env: { ...environment, ...env },
    timeout,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed\n${stdout}`, { cause: error });
  return stdout;
}

function write(file: string, text: string): void {
  mkdirSync(dirname(join(folder, file)), { recursive: true });
  writeFileSync(join(folder, file), text);
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function startServer(command: string, args: string[], cwd: string, url: string): Promise<ChildProcess> {
  const server = spawn(command, args, { cwd, env: environment, stdio: ["ignore", "ignore", "inherit"] });
  servers.push(server);
  const giveUpAt = Date.now() + STEP_TIMEOUT;
  while (!(await fetch(url, { signal: AbortSignal.timeout(MINUTE) }).catch(() => undefined))?.ok) {
    assert(server.exitCode === null && Date.now() < giveUpAt, `${command} ${args.join(" ")} did not start`);
    await sleep(250);
  }
  return server;
}

function install(): void {
  if (!existsSync(installed("only2fa"))) {
    write("package.json", JSON.stringify({ name: "dapp", private: true }));
    const source = flags.git ? `git+${pathToFileURL(repository).href}` : pack();
    run("npm", ["install", source], { timeout: INSTALL_TIMEOUT });
    for (const name of ["hardhat", UPGRADEABLE]) assert(!existsSync(installed(name)), `${name} must not be needed`);
  }
  assert(!existsSync(installed("only2fa/contracts/test")), "Test contracts must not be shipped");

  cpSync(join(repository, "test/package"), folder, { recursive: true });
  for (const page of ["guides/protect-a-contract.md", "guides/hardhat-2.md"]) {
    for (const [file, code] of docExamples(page)) write(file, code);
  }
}

function pack(): string {
  const output = run("npm", ["pack", "--loglevel=warn", "--pack-destination", folder], {
    cwd: repository,
    timeout: INSTALL_TIMEOUT,
  });
  return join(folder, output.trim().split("\n").at(-1) ?? "");
}

function importAndRequire(): void {
  run("node", ["entry-points.mjs"]);
}

/** Without npx between them, the command itself gets the signal to stop. */
function guideCommands(): string[] {
  const commands = readFileSync(join(folder, "relayer.sh"), "utf8");
  return commands.replaceAll("npx ", "exec ../node_modules/.bin/").trim().split("\n");
}

async function initDeployServeAndWithdraw(): Promise<void> {
  const [chainPort, relayerPort] = [await freePort(), await freePort()];
  const rpcUrl = `http://127.0.0.1:${chainPort}`;
  const relayerUrl = `http://127.0.0.1:${relayerPort}`;
  const hardhat = join(repository, "node_modules/.bin/hardhat");
  await startServer(hardhat, ["node", "--hostname", "127.0.0.1", "--port", String(chainPort)], repository, rpcUrl);

  const deployer = Wallet.createRandom();
  const provider = new JsonRpcProvider(rpcUrl);
  await (await provider.getSigner()).sendTransaction({ to: deployer, value: parseEther("1") });
  provider.destroy();

  const [init, deploy, serve] = guideCommands();
  const cwd = mkdtempSync(join(folder, "operator-"));
  const env = { RPC_URL: rpcUrl, ONLY2FA_DEPLOYER_KEY: deployer.privateKey };
  run("sh", ["-c", `${init}`], { cwd });
  const deployed = JSON.parse(run("sh", ["-c", `${deploy}`], { cwd, env })) as { authenticator: string };
  writeFileSync(join(cwd, "check.yml"), JSON.stringify({ http: { port: relayerPort }, log: { level: "warn" } }));
  const serveOnFreePort = `${serve} --config only2fa.yml --config check.yml`;
  const relayer = await startServer("sh", ["-c", serveOnFreePort], cwd, `${relayerUrl}/healthz`);
  run("node", ["main-job.mjs", rpcUrl, relayerUrl, deployed.authenticator]);
  for (const file of ["", "portal.js"]) {
    assert((await fetch(`${relayerUrl}/portal/${file}`)).ok, `/portal/${file} must be served`);
  }

  relayer.kill();
  assert.deepEqual(await once(relayer, "exit", { signal: AbortSignal.timeout(MINUTE) }), [0, null]);
}

function testInHardhatProject(): void {
  const versionOf = (name: string) => {
    const manifest = readFileSync(join(repository, "node_modules", name, "package.json"), "utf8");
    return (JSON.parse(manifest) as { version: string }).version;
  };
  const tools = HARDHAT_PROJECT.map((name) => `${name}@${versionOf(name)}`);
  run("npm", ["install", "--save-dev", "--ignore-scripts", ...tools], { timeout: INSTALL_TIMEOUT });
  assert.match(run(installed(".bin/hardhat"), ["test"]), /\b[1-9]\d* passing/);
}

function compileWithFoundryRemappings(): void {
  run("node", ["remappings.mjs"]);
}

function checkTypes(): void {
  for (const extension of ["mts", "cts"]) cpSync(join(folder, "types.ts"), join(folder, `types.${extension}`));
  const tsc = (...args: string[]) =>
    run(installed(".bin/tsc"), ["--noEmit", "--strict", "--esModuleInterop", "--target", "es2022", ...args]);
  // The first run also checks the declarations themselves, which would name a missing package of types.
  tsc("--module", "node16", "types.mts", "types.cts");
  tsc("--skipLibCheck", "--module", "commonjs", "--moduleResolution", "node10", "types.ts");
  tsc("--skipLibCheck", "--module", "esnext", "--moduleResolution", "bundler", "types.ts", "viem-types.ts");
}

const steps = {
  "Installs in an empty folder": install,
  "Loads by import and by require": importAndRequire,
  "init, deploy and serve approve a withdrawal and serve the portal": initDeployServeAndWithdraw,
  "A new Hardhat project passes the guide's tests": testInHardhatProject,
  "Protected contracts compile with the Foundry remappings": compileWithFoundryRemappings,
  "Types resolve under node16, node10 and bundler": checkTypes,
};

async function main(): Promise<void> {
  try {
    for (const [name, step] of Object.entries(steps)) {
      await step();
      console.log(`✔ ${name}`);
    }
  } finally {
    for (const server of servers) server.kill();
    if (!flags.folder) rmSync(folder, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
