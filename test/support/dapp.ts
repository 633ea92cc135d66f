import { takeSnapshot } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import { ModuleKind, ScriptTarget, transpileModule } from "typescript";
import * as client from "../../relayer/client";
import * as testing from "../../relayer/testing";
import { docExamples } from "../../scripts/doc-examples";

/** Leaves Hardhat's chain, which all suites share, as each test found it. */
export function restoreChainAfterEach() {
  let snapshot;
  beforeEach(async () => {
    snapshot = await takeSnapshot();
  });
  afterEach(() => snapshot.restore());
}

/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    () => expect.fail("Expected a failure"),
    (error) => error,
  );
}

const sources = { "only2fa/client": client, "only2fa/testing": testing };

/** Runs a guide's example as it is printed, against the source, with `names` as its free variables. */
export async function runExample(page, title, names = {}) {
  const example = docExamples(page).get(title);
  expect(example, `${title} in ${page}`).to.be.a("string");
  const { outputText } = transpileModule(example, {
    compilerOptions: { module: ModuleKind.CommonJS, target: ScriptTarget.ES2022, esModuleInterop: true },
  });
  const { modules = {}, ...variables } = names;
  const load = (name) => modules[name] ?? sources[name] ?? createRequire(__filename)(name);
  const scope = { require: load, exports: {}, ...variables };
  await compileFunction(`return (async () => {${outputText}})()`, Object.keys(scope))(...Object.values(scope));
}
