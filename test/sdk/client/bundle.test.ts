import { expect } from "chai";
import { build } from "esbuild";
import { gzipSync } from "node:zlib";

const LIBRARIES = {
  client: ["ethers"],
  viem: ["viem", "viem/actions"],
  wagmi: ["react", "viem", "viem/actions", "wagmi", "wagmi/actions", "wagmi/query"],
  dialog: [],
};

describe("the SDK in a browser bundle", () => {
  for (const [entry, libraries] of Object.entries(LIBRARIES)) {
    it(`${entry} imports nothing but [${libraries}], and is under 10 kB gzipped`, async function () {
      const { outputFiles, metafile } = await build({
        entryPoints: [`sdk/${entry}/index.ts`],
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
      expect([...new Set(imports)]).to.have.members(libraries);
      expect(outputFiles[0].text).not.to.match(/\b(process\.|Buffer\b|require\(|__dirname)/);
      const { length } = gzipSync(outputFiles[0].contents);
      this.test.title += ` (${length} bytes)`;
      expect(length).to.be.below(10_000);
    });
  }
});
