import { expect } from "chai";
import { solidityPacked } from "ethers";
import fc from "fast-check";
import { appendTrailer, encodeProof, splitTrailer } from "../../../sdk/protocol/trailer";
import { hexBytes, seeded, uint } from "../../support/arbitraries";

// test/contracts/properties.test.ts compares this code with the contracts.
describe("The approval trailer", () => {
  const signature = `0x${"11".repeat(64)}`;

  it("packs a proof as Solidity would", () => {
    const property = fc.property(hexBytes(64), uint(64), uint(48), (signature, nonce, deadline) => {
      const packed = solidityPacked(["bytes", "uint64", "uint48"], [signature, nonce, deadline]);
      expect(encodeProof({ signature, nonce, deadline: Number(deadline) })).to.equal(packed);
    });
    fc.assert(property, seeded(200));
  });

  it("refuses numbers that do not fit their fields", () => {
    for (const [nonce, deadline, message] of [
      [2n ** 64n, 0, "18446744073709551616 does not fit in uint64"],
      [-1n, 0, "-1 does not fit in uint64"],
      [0n, 2 ** 48, "281474976710656 does not fit in uint48"],
    ]) {
      expect(() => encodeProof({ signature, nonce, deadline })).to.throw(RangeError, message);
    }
    expect(() => appendTrailer("0x", `0x${"00".repeat(65_536)}`)).to.throw(RangeError, "uint16");
  });

  it("ends in the proof's length and 2FA1", () => {
    expect(appendTrailer("0xc0ffee", "0xabcd")).to.equal("0xc0ffeeabcd000232464131");
  });

  it("splits back into any call and proof, also where the call has a trailer itself", () => {
    const property = fc.property(hexBytes(0, 300), hexBytes(0, 300), (call, proof) => {
      const once = appendTrailer(call, proof);
      expect(splitTrailer(once)).to.eql({ call, proof });
      expect(splitTrailer(appendTrailer(once, proof))).to.eql({ call: once, proof });
    });
    fc.assert(property, seeded(200));
  });

  it("is not found without its marker, or with a length beyond the calldata", () => {
    for (const data of ["0x", "0x32464131", "0x0032464131", "0xab000232464131", "0x00003246413100", "0x000032464132"]) {
      expect(splitTrailer(data), data).to.be.undefined;
    }
  });
});
