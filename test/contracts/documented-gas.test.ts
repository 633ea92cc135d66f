import { expect } from "chai";
import { readFileSync } from "node:fs";
import figures from "../../scripts/bench/gas.json";

describe("The gas table in docs/reference/contracts.md", () => {
  it("shows the figures that `npm run bench:gas` holds the contracts to", () => {
    const page = readFileSync(require.resolve("../../docs/reference/contracts.md"), "utf8");
    const rows = [...page.matchAll(/^\| (.+?) +\| +([\d,]+) +\| +([\d,]+) +\|$/gm)].map(([, gate, ...gas]) => {
      const [firstCall, secondCall] = gas.map((figure) => Number(figure.replace(",", "")));
      return [gate.replaceAll("`", ""), { firstCall, secondCall }];
    });
    expect(Object.fromEntries(rows)).to.eql(figures);
  });
});
