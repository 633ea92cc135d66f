import { expect } from "chai";
import { getAddress, hexlify, keccak256 } from "ethers";
import fc from "fast-check";
import { hasChecksumCase, keccakOfHex } from "../../../relayer/common/keccak";

describe("keccak", () => {
  const seeded = { seed: 55 };
  const hex = (minLength, maxLength) => fc.uint8Array({ minLength, maxLength, size: "max" }).map(hexlify);

  it("hashes as ethers does, at every length around a block's end", () => {
    for (let bytes = 0; bytes <= 280; bytes++) {
      const data = `0x${"aB".repeat(bytes)}`;
      expect(keccakOfHex(data)).to.equal(keccak256(data));
    }
    fc.assert(
      fc.property(hex(0, 1000), (data) => keccakOfHex(data) === keccak256(data)),
      seeded,
    );
  });

  it("takes ethers' spelling of an address, and none with one letter in the other case", () => {
    const flip = (letter) => (letter < "a" ? letter.toLowerCase() : letter.toUpperCase());
    const property = fc.property(hex(20, 20).map(getAddress), (address) => {
      expect(hasChecksumCase(address)).to.equal(true);
      for (const { 0: letter, index } of address.matchAll(/[a-f]/gi)) {
        expect(hasChecksumCase(address.slice(0, index) + flip(letter) + address.slice(index + 1))).to.equal(false);
      }
    });
    fc.assert(property, seeded);
  });
});
