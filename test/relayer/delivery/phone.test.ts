import { expect } from "chai";
import {
  normalisePhone,
  passesForForeign,
  phoneCountry,
  spellsPhone,
  tryNormalisePhone,
} from "../../../relayer/delivery/phone";

describe("phone numbers", () => {
  const spellings = [
    ["+447400123456"],
    ["+44 07400 123456"],
    ["+44 (0)7400-123456"],
    ["(+44) 7400 123456"],
    ["447400123456"],
    ["07400 123456", "GB"],
    ["447400123456", "GB"],
    ["011 44 7400 123456", "US"],
    ["0044 7400 123456", "US"],
    ["0011 44 7400 123456", "AU"],
    ["+٤٤٧٤٠٠١٢٣٤٥٦"],
    ["0044 7400 123456"],
    ["\u202a+44 7400\u00a0123456\u202c"],
    ["07400 123456", "44"],
    ["7400123456", "+44"],
    ["+447400123456", "1"],
  ];
  for (const spelling of spellings) {
    it(`reads ${JSON.stringify(spelling)}`, () => expect(normalisePhone(...spelling)).to.equal("+447400123456"));
  }

  it("accepts numbers that are possible but not assigned", () => {
    expect(normalisePhone("+1 5006007000")).to.equal("+15006007000");
    expect(normalisePhone("(202) 555-0142", "1")).to.equal("+12025550142");
  });

  for (const input of ["", "12", "07400123456", "call +447400123456", "+12025550142 x12", "41791234567,41791234568"]) {
    it(`refuses "${input}"`, () => {
      expect(tryNormalisePhone(input)).to.be.undefined;
      expect(() => normalisePhone(input))
        .to.throw()
        .that.includes({ code: "invalid_request", reason: "invalid_phone" });
    });
  }

  for (const national of ["(202) 555-0142", "202.555.0142", "2025550142"]) {
    it(`asks for the country code of ${national}, unless a country is given`, () => {
      expect(() => normalisePhone(national)).to.throw("with its country code");
      expect(normalisePhone(national, "US")).to.equal("+12025550142");
      expect(spellsPhone(national, "+12025550142")).to.be.true;
      expect(spellsPhone(national, "+12025550143")).to.be.false;
    });
  }

  it("takes digits without a plus only if they are no national number", () => {
    expect(["41791234567", "8613125550142"].map((digits) => normalisePhone(digits))).to.eql([
      "+41791234567",
      "+8613125550142",
    ]);
    for (const national of ["9123456789", "13125550142", "(51) 98765-4321", "07400123456"]) {
      expect(() => normalisePhone(national), national).to.throw("with its country code");
    }
  });

  it("leaves the dialects their digits without a plus", () => {
    expect(tryNormalisePhone("447400123456")).to.equal("+447400123456");
    expect(["447400123456", "44 7400 123456", "07400 123456", "+1 202 555 0142"].filter(passesForForeign)).to.eql([]);
    expect(["(202) 555-0142", "202-555-0142"].every(passesForForeign)).to.be.true;
  });

  it("refuses a calling code that does not exist", () => {
    expect(() => normalisePhone("7400123456", "999")).to.throw("not a phone number");
  });

  it("tells apart countries that share a calling code", () => {
    expect(["+12025550142", "+18765550142", "+870773111632"].map(phoneCountry)).to.eql(["US", "JM", undefined]);
  });
});
