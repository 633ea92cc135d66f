import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { repository, type Project } from "./project";

/** Gives the folder of a Node 24: the one that `NODE_24` names, or else conda-forge's, fetched with micromamba. */
export async function findNode24(): Promise<string> {
  if (process.env.NODE_24) return process.env.NODE_24;
  const prefix = join(repository, "cache/node-24");
  if (!existsSync(join(prefix, "bin/node"))) {
    const create = ["create", "--quiet", "--yes", "--prefix", prefix, "--channel", "conda-forge", "nodejs=24"];
    await promisify(execFile)("micromamba", create).catch((cause: unknown) => {
      throw new Error("Install micromamba, or set NODE_24 to the folder that holds Node 24's bin/.", { cause });
    });
  }
  return prefix;
}

export async function switchToNode24(project: Project, prefix: string): Promise<void> {
  project.prependToPath(join(prefix, "bin"));
  // Native modules are built against its headers.
  project.env.npm_config_nodedir = prefix;
  assert.match(await project.run("node --version"), /^v24\./);
}
