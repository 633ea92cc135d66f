import { getAddress, hexlify } from "ethers";
import fc from "fast-check";

/** Settings for `fc.assert` that try the same cases on every run. */
export const seeded = (numRuns) => ({ seed: 0x32464131, numRuns });

export const hexBytes = (minLength, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength, size: "max" }).map((bytes) => hexlify(bytes));

export const uint = (bits) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n);

export const address = hexBytes(20).map((hex) => getAddress(hex));
