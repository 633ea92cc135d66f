// Builds what the package ships: abi/ from the contracts, and dist/ from relayer/, sdk/ and portal/.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const steps = [compileContracts, compileCommonJs, writeModuleTypes, bundleModules, buildPortal];

function compileContracts() {
  runTool("hardhat/internal/cli/bootstrap.js", "compile");
}

function compileCommonJs() {
  rmSync("dist", { recursive: true, force: true });
  runTool("typescript/bin/tsc", "--project", "tsconfig.build.json");
  // Only TypeChain's types are used. Its code would be a second copy of abi/.
  for (const file of filesIn("dist/typechain-types", ".js")) rmSync(join("dist/typechain-types", file));
  // Service files and containers name this path.
  write("dist/cli/main.js", '#!/usr/bin/env node\nrequire("../relayer/cli/main.js");\n');
  chmodSync("dist/cli/main.js", 0o755);
}

/**
 * ethers declares its classes once for `require` and once for `import`, and TypeScript holds the two incompatible.
 * So `import` gets its own copy of the declarations, with the file extensions that ES modules need.
 */
function writeModuleTypes() {
  for (const file of filesIn("dist", ".d.ts")) {
    const withExtension = (_, start, path) =>
      `${start}"${path}${existsSync(join("dist", dirname(file), `${path}.d.ts`)) ? "" : "/index"}.js"`;
    const source = readFileSync(join("dist", file), "utf8");
    write(join("dist/esm", file), source.replace(/(from |import\()"(\.[^"]*)"/g, withExtension));
  }
  write("dist/esm/package.json", `${JSON.stringify({ type: "module", sideEffects: false })}\n`);
}

async function bundleModules() {
  await build({
    entryPoints: filesIn("sdk", `${sep}index.ts`).map((file) => resolve("sdk", file)),
    outbase: "sdk",
    outdir: "dist/esm/sdk",
    format: "esm",
    target: "es2022",
    bundle: true,
    // The entry points then share one TwoFactorError class, and each loads only the libraries that it uses.
    splitting: true,
    packages: "external",
  });
  // The relayer runs on Node alone, which imports CommonJS.
  write("dist/esm/relayer/index.js", 'export * from "../../relayer/index.js";\n');
}

async function buildPortal() {
  await import("./portal.mjs");
}

function runTool(script, ...args) {
  // Standard output stays free for `npm pack --json`.
  const { status } = spawnSync(process.execPath, [createRequire(import.meta.url).resolve(script), ...args], {
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}

function filesIn(folder, ending) {
  return readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(ending));
}

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

process.chdir(fileURLToPath(new URL("../..", import.meta.url)));
for (const step of steps) await step();
