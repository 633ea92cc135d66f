import { expect } from "chai";
import { compactCode } from "../../../../relayer/core/factors/typed-code";

describe("a typed code", () => {
  it("is read in every script whose digits the runtime's locale data knows", () => {
    const written = Intl.supportedValuesOf("numberingSystem")
      .map((numberingSystem) => (9876543210).toLocaleString("en", { numberingSystem, useGrouping: false }))
      .filter((digits) => /^\p{Nd}+$/u.test(digits));
    expect(written.length).to.be.above(50);
    for (const digits of written) expect(compactCode(digits), digits).to.equal("9876543210");
  });

  it("loses spaces, hyphens and direction marks, and keeps letters", () => {
    expect(compactCode("\u200f١٢٣ ۴۵۶\u2013ａB")).to.equal("123456aB");
  });
});
