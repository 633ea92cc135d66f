import { expect } from "chai";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { runCli } from "../../support/cli";
import { temporaryFolder } from "../../support/database";

describe("only2fa types", () => {
  let folder;
  beforeEach(() => (folder = temporaryFolder()));
  afterEach(() => folder.remove());

  const types = (...args) => runCli(["types", ...args], { cwd: folder.path });
  const read = (name) => JSON.parse(readFileSync(join(folder.path, name), "utf8"));
  function write(name, document) {
    mkdirSync(dirname(join(folder.path, name)), { recursive: true });
    writeFileSync(join(folder.path, name), `\uFEFF${JSON.stringify(document)}`);
  }

  it("builds a catalogue, validates it, and runs the cases that it makes of a batch", async () => {
    write("src/pace.json", { pace: { formats: { "min-km": { type: "number" } } } });
    const built = await types("build", "src", "--out", "dist", "--types-version", "3.0.0");
    expect(built.result).to.include({ classes: 1, types: 1 });
    expect(read("dist/flat.min.json")).to.deep.equal({
      version: "3.0.0",
      types: { "pace/min-km": { type: "number" } },
    });
    expect((await types("validate-schema", "dist/event-types.json")).result).to.deep.equal({ types: 1, malformed: [] });

    const creation = (content) => ({ method: "events.create", params: { type: "pace/min-km", content } });
    write("batch.json", [creation(5), creation("fast")]);
    expect((await types("batch-to-validate", "batch.json")).code).to.equal(0);
    const checked = await types("validate-content", "validation-cases.json");
    expect([checked.code, checked.result.passed]).to.deep.equal([1, 1]);
    expect(checked.stderr).to.contain("validation-cases.json: case 2 (pace/min-km) expects success");
  });

  it("names the file and the type of an invalid schema, and writes nothing", async () => {
    write("src/pace.json", { pace: { formats: { "min-km": { type: "numbr" } } } });
    const { code, stderr } = await types("build", "src", "--out", "dist");
    expect(code).to.equal(1);
    expect(stderr).to.contain("pace.json: pace/min-km has an invalid schema");
    expect(existsSync(join(folder.path, "dist"))).to.equal(false);
  });
});
