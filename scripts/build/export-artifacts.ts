import { existsSync } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import type { Artifact, Artifacts, HardhatRuntimeEnvironment } from "hardhat/types";

const PUBLISHED_SOURCE = /^contracts\/(?!test\/|testing\/)/;
/** What the command line deploys from the shipped bytecode. Everything else, its users compile themselves. */
const DEPLOYED_AS_SHIPPED = /^contracts\/(TwoFactorAuthentication\.sol|safe\/|examples\/SponsoredAccount\.sol)/;

/**
 * Writes `abi/<Name>.json`, a whole Hardhat artifact as Ignition wants it, for each published contract, and
 * `standard-json/<Name>.json`, from which solc makes the same bytecode, for those that are deployed as shipped.
 */
export async function exportArtifacts({ artifacts, config }: HardhatRuntimeEnvironment): Promise<void> {
  const [abiFolder, inputFolder] = [path.join(config.paths.root, "abi"), path.join(config.paths.root, "standard-json")];
  for (const folder of [abiFolder, inputFolder]) await mkdir(folder, { recursive: true });
  const published = new Set<string>();

  async function write(file: string, text: string): Promise<void> {
    // Renamed into place, so that a running process never loads half a file.
    const draft = path.join(config.paths.cache, `${path.basename(file)}.${process.pid}`);
    await writeFile(draft, text);
    await rename(draft, file);
  }

  for (const name of await artifacts.getAllFullyQualifiedNames()) {
    if (!PUBLISHED_SOURCE.test(name)) continue;
    const artifact = await artifacts.readArtifact(name);
    if (isInternalLibrary(artifact)) continue;
    const file = `${artifact.contractName}.json`;
    const [abiFile, inputFile] = [path.join(abiFolder, file), path.join(inputFolder, file)];
    const changed = toJson(artifact) !== (await readFile(abiFile, "utf8").catch(() => ""));
    if (DEPLOYED_AS_SHIPPED.test(name) && artifact.bytecode !== "0x" && (changed || !existsSync(inputFile))) {
      await write(inputFile, toJson(await standardInput(artifacts, artifact.sourceName, artifact.contractName)));
    }
    if (changed) await write(abiFile, toJson(artifact));
    published.add(file);
  }

  for (const folder of [abiFolder, inputFolder]) {
    const stale = (await readdir(folder)).filter((file) => !published.has(file));
    for (const file of stale) await rm(path.join(folder, file), { force: true });
  }
}

function isInternalLibrary({ abi, bytecode }: Artifact): boolean {
  return bytecode !== "0x" && !abi.some(({ type }: { type: string }) => type === "function");
}

/** The compiler's input, less the sources that were only compiled alongside. */
async function standardInput(artifacts: Artifacts, sourceName: string, contractName: string): Promise<object> {
  const build = await artifacts.getBuildInfo(`${sourceName}:${contractName}`);
  if (!build) throw new Error(`${contractName} has no build info. Run \`hardhat clean\`.`);
  const { metadata } = build.output.contracts[sourceName]?.[contractName] as unknown as { metadata: string };
  const used = Object.keys((JSON.parse(metadata) as { sources: object }).sources);
  return { ...build.input, sources: Object.fromEntries(used.map((file) => [file, build.input.sources[file]])) };
}

function toJson(value: object): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
