import { expect } from "chai";
import { join } from "node:path";
import { writeFileSync } from "node:fs";
import { version } from "../../../package.json";
import { explainFailure } from "../../../relayer/cli/explain-failure";
import { runCli } from "../../support/cli";
import { temporaryFolder } from "../../support/database";

const root = join(__dirname, "../../..");

describe("starting the command line", () => {
  let folder;
  before(() => (folder = temporaryFolder()));
  after(() => folder.remove());

  /** Runs the command, and lists the files that it loaded. */
  async function loadedBy(args) {
    const entry = join(folder.path, "list-loaded.ts");
    writeFileSync(
      entry,
      `const before = new Set(Object.keys(require.cache));
       process.on("exit", () => console.error(JSON.stringify(Object.keys(require.cache).filter((f) => !before.has(f)))));
       require(${JSON.stringify(join(root, "relayer/cli/main.ts"))});`,
    );
    const { stdout, stderr } = await runCli(args, { cwd: folder.path, entry });
    return { stdout, files: JSON.parse(stderr) };
  }

  const LIGHT =
    /\/(commander\/|package\.json$|cli\/(commands\/|main|output|explain-failure)|common\/errors|protocol\/problem)/;

  for (const [args, shown] of [
    [["--version"], version],
    [["--help"], "deploy"],
    [["deploy", "--help"], "--safe-guard"],
  ]) {
    it(`loads no command's code for ${args.join(" ")}`, async () => {
      const { stdout, files } = await loadedBy(args);
      expect(stdout).to.include(shown);
      expect(files).to.include(join(root, "relayer/cli/commands/program.ts"));
      expect(files.filter((file) => !LIGHT.test(file))).to.deep.equal([]);
    });
  }

  it("names the mend when SQLite was built for another Node.js, however the error is wrapped", () => {
    const cause = new Error(
      "The module was compiled against a different Node.js version using NODE_MODULE_VERSION 115",
    );
    expect(explainFailure(new Error("Cannot open the store", { cause }))).to.include("npm rebuild better-sqlite3");
  });
});
