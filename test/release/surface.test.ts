import { expect } from "chai";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import manifest from "../../package.json";
import { createProgram } from "../../relayer/cli/commands/program";
import { facesOf } from "../../relayer/http/app";
import { settingsSchema } from "../../relayer/settings/settings";
import { useRelayer } from "../support/relayer";
import { abiLines, commandLines, exportLines, manifestLines, routeLines, settingLines, solidityLines } from "./surface";

const root = join(__dirname, "../..");

/** What the same functions listed for release 0.1.0. */
const released = readFileSync(join(root, "test/fixtures/released/0.1.0/surface.txt"), "utf8").trim().split("\n");

function sourceOf(path) {
  return join(root, manifest.exports[path].require.default.replace("dist/", "").replace(/\.js$/, ".ts"));
}

describe("the surface of release 0.1.0", () => {
  const relayer = useRelayer({ config: { metrics: { token: "a-token-for-metrics" } } });
  const today = {
    package: () => manifestLines(manifest),
    export: () => exportLines(Object.fromEntries([".", "./client", "./testing"].map((path) => [path, sourceOf(path)]))),
    solidity: () => solidityLines(root),
    abi: () => abiLines(join(root, "abi")),
    route: () => routeLines(relayer.app, facesOf(relayer.services)),
    command: () => commandLines(createProgram()),
    setting: () => settingLines(settingsSchema),
  };

  for (const kind of new Set([...Object.keys(today), ...released.map((line) => line.split(" ")[0])])) {
    it(`has lost no "${kind}" line`, () => {
      const wanted = released.filter((line) => line.startsWith(`${kind} `));
      const present = new Set(today[kind]());
      expect(wanted).to.not.be.empty;
      expect(wanted.filter((line) => !present.has(line))).to.deep.equal([]);
    });
  }
});
