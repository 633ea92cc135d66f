import { mkdir, readdir, rename, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import type { HardhatRuntimeEnvironment } from "hardhat/types";

const PUBLISHED_SOURCE = /^contracts\/(?!test\/|libraries\/)/;

/** Writes `abi/<Name>.json`, holding `{abi, bytecode}`, for each published contract, and removes stale files. */
export async function exportAbi({ artifacts, config }: HardhatRuntimeEnvironment): Promise<void> {
  const folder = path.join(config.paths.root, "abi");
  await mkdir(folder, { recursive: true });
  const stale = new Set(await readdir(folder));

  for (const name of await artifacts.getAllFullyQualifiedNames()) {
    if (!PUBLISHED_SOURCE.test(name)) continue;
    const { contractName, abi, bytecode } = await artifacts.readArtifact(name);
    const file = `${contractName}.json`;
    // Renamed into place, so that a running process never loads half a file.
    const draft = path.join(config.paths.cache, `${file}.${process.pid}`);
    await writeFile(draft, `${JSON.stringify({ abi, bytecode }, null, 2)}\n`);
    await rename(draft, path.join(folder, file));
    stale.delete(file);
  }

  for (const file of stale) await rm(path.join(folder, file), { force: true });
}
