// @only2fa/contracts and @only2fa/sdk: how little they install, and that each works with nothing but its peers.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";
import { docExamples } from "../../support/doc-examples";
import { locked, type Project } from "./project";

const SDK = '"$ONLY2FA"/only2fa-sdk-*.tgz';

async function installLight(project: Project, tarball: string, mostPackages: number): Promise<void> {
  await project.install(tarball);
  const installed = project.installed();
  assert(installed.length <= mostPackages, `Too many packages: ${installed.join(", ")}`);
  const files = readdirSync(project.path("node_modules"), { recursive: true, encoding: "utf8" });
  assert.deepEqual(
    files.filter((file) => /\.(node|gyp)$/.test(file)),
    [],
    "Nothing may be native",
  );
}

export async function useContracts(project: Project): Promise<void> {
  await installLight(project, '"$ONLY2FA"/only2fa-contracts-*.tgz', 3);
  const shipped = (file: string): boolean => existsSync(project.path(`node_modules/@only2fa/contracts/${file}`));
  for (const folder of ["abi", "standard-json"]) assert(shipped(`${folder}/TwoFactorAuthentication.json`), folder);
  assert(!shipped("test"), "Test contracts must not be shipped");

  const examples = [...docExamples("guides/protect-a-contract.md")].filter(([title]) => title.endsWith(".sol"));
  assert(examples.length > 0, "The guide has no contract");
  for (const [title, code] of examples) project.write(title, code);
  const files = examples.map(([title]) => title).join(" ");
  await project.run(`"$ONLY2FA"/node_modules/.bin/solcjs ${files} --bin --base-path . --include-path node_modules`);
  const built = readdirSync(project.folder).filter((file) => file.endsWith(".bin") && !file.startsWith("@"));
  assert(built.some((file) => readFileSync(project.path(file)).length > 0));
}

export async function useSdkWithEthers(project: Project): Promise<void> {
  await installLight(project, SDK, 5);
  await project.install(...locked("ethers"));
  project.assertLacks("viem");
  await loadAndBundle(project, ["client", "dialog", "safe", "testing"]);
  project.copy("sdk");
  // Without skipLibCheck, a declaration that names a missing package is an error.
  await project.run("cp ethers-app.ts app.mts; cp ethers-app.ts app.cts");
  await project.checkTypes("--module node16 app.mts app.cts");
}

export async function useSdkWithViem(project: Project): Promise<void> {
  await project.install(SDK, ...locked("viem", "wagmi", "react", "@tanstack/react-query", "@types/react"));
  project.assertLacks("ethers");
  await loadAndBundle(project, ["viem", "wagmi", "dialog", "safe", "testing"]);
  project.copy("sdk");
  await project.checkTypes("--skipLibCheck --module esnext --moduleResolution bundler viem-app.ts");
}

/** By `import`, by `require` and for a browser. A path that needed a package which is not installed would fail. */
async function loadAndBundle(project: Project, paths: string[]): Promise<void> {
  project.write("load.mjs", paths.map((path) => `export * as ${path} from "@only2fa/sdk/${path}";`).join("\n"));
  project.write("load.cjs", paths.map((path) => `require("@only2fa/sdk/${path}");`).join("\n"));
  await project.run("node load.mjs; node load.cjs");

  const { warnings } = await build({
    entryPoints: [project.path("load.mjs")],
    absWorkingDir: project.folder,
    bundle: true,
    platform: "browser",
    format: "esm",
    write: false,
    logLevel: "silent",
  });
  assert.deepEqual(warnings, []);
}
