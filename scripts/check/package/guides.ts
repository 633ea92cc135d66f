// Each guide is followed as it is printed: a block with a title is saved under that name, and a `sh` block is run.
import assert from "node:assert/strict";
import { dirname } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { codeBlocks } from "../../support/doc-examples";
import type { Project } from "./project";

async function follow(guide: string, project: Project): Promise<string> {
  let output = "";
  for (const { language, title, code } of codeBlocks(`guides/${guide}.md`)) {
    if (title) project.write(title, code);
    else if (language === "sh") output += await project.run(code);
    else assert.fail(`${guide}.md has a block of ${language} that nothing runs`);
  }
  return stripVTControlCharacters(output);
}

export async function followHardhat2Guide(project: Project): Promise<void> {
  assert.match(await follow("hardhat-2", project), /\b1 passing/);
}

export async function followHardhat3Guide(project: Project): Promise<void> {
  const output = await follow("hardhat-3", project);
  assert.match(output, /✔ counts with an approval only/);
  assert.match(output, /✔ testCounts\(\)/);
  project.assertLacks("only2fa");
}

export async function followFoundryGuide(project: Project): Promise<void> {
  // The binary itself: the wrapper in @foundry-rs/forge exits with 0 when tests fail.
  const platform = `${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
  project.prependToPath(dirname(require.resolve(`@foundry-rs/forge-${platform}/bin/forge`)));
  assert.match(await follow("foundry", project), /\b1 tests? passed, 0 failed/);
}
