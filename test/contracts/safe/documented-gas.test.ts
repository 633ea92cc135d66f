import { expect } from "chai";
import { readFileSync } from "node:fs";
import figures from "../../../scripts/bench/safe-gas.json";

describe("The gas table in docs/reference/safe-guard.md", () => {
  it("shows the figures that `npm run bench:safe-gas` holds the guard to", () => {
    const page = readFileSync(require.resolve("../../../docs/reference/safe-guard.md"), "utf8");
    const rows = [...page.matchAll(/^\| (\d\.\d\.\d) +\|(.+)\|$/gm)].map(([, version, cells]) => {
      const [unguarded, oneMoreOwner, guarded, added] = cells.split("|").map((cell) => Number(cell.replace(",", "")));
      return [version, { unguarded, oneMoreOwner, guarded, added }];
    });
    expect(Object.fromEntries(rows)).to.eql(figures);
  });
});
