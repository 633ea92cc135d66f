import { expect } from "chai";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { referencePages } from "../scripts/build/reference-docs";

describe("the docs", () => {
  it("list the settings and routes as they are; `npm run docs` rewrites the tables", async () => {
    for (const { file, current, wanted } of await referencePages()) expect(current, file).to.equal(wanted);
  });

  it("link only to files that exist", () => {
    const root = join(__dirname, "..");
    const pages = ["README.md", ...readdirSync(join(root, "docs"), { recursive: true }).map((page) => `docs/${page}`)];
    const links = pages
      .filter((page) => page.endsWith(".md"))
      .flatMap((page) =>
        [...readFileSync(join(root, page), "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, to]) =>
          join(dirname(page), to),
        ),
      );
    expect(links).to.include("docs/threat-model.md");
    expect(links.filter((link) => !existsSync(join(root, link)))).to.deep.equal([]);
  });
});
