import { expect } from "chai";
import { build } from "esbuild";
import { gzipSync } from "node:zlib";

describe("the client in a browser bundle", () => {
  it("imports nothing but ethers, and is under 10 kB gzipped", async function () {
    const { outputFiles, metafile } = await build({
      entryPoints: ["sdk/client/index.ts"],
      platform: "browser",
      format: "esm",
      target: "es2022",
      bundle: true,
      minify: true,
      packages: "external",
      metafile: true,
      write: false,
    });
    const imports = Object.values(metafile.outputs).flatMap((output) => output.imports.map(({ path }) => path));
    expect([...new Set(imports)]).to.deep.equal(["ethers"]);
    expect(outputFiles[0].text).not.to.match(/\b(process\.|Buffer\b|require\(|__dirname)/);
    const { length } = gzipSync(outputFiles[0].contents);
    this.test.title += ` (${length} bytes)`;
    expect(length).to.be.below(10_000);
  });
});
