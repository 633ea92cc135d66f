import { keccak256 } from "js-sha3";

// An approval takes six hashes, and ethers needs three times as long for each.

/** What ethers' `keccak256` gives, for hex that is known to be well formed. */
export function keccakOfHex(hex: string): string {
  return `0x${keccak256(Buffer.from(hex.slice(2), "hex"))}`;
}

/** EIP-55: a letter is a capital where the same digit of the lower-case address's hash is 8 or more. */
export function hasChecksumCase(address: string): boolean {
  const digits = address.slice(2);
  const hash = keccak256(digits.toLowerCase());
  return [...digits].every(
    (digit, at) => digit === (hash.charAt(at) >= "8" ? digit.toUpperCase() : digit.toLowerCase()),
  );
}
