/** "2FA1" in ASCII: the last four bytes of approved calldata. */
const MARKER = "32464131";
const LENGTH_DIGITS = 4;

export interface Proof {
  /** The EIP-2098 signature, r ‖ vs, as 0x-prefixed hex. */
  signature: string;
  nonce: bigint;
  deadline: number;
}

function unsignedHex(value: bigint | number, bytes: number): string {
  const digits = value.toString(16);
  if (value < 0 || digits.length > bytes * 2) throw new RangeError(`${value} does not fit in uint${bytes * 8}`);
  return digits.padStart(bytes * 2, "0");
}

/** r ‖ vs ‖ nonce (uint64) ‖ deadline (uint48) */
export function encodeProof({ signature, nonce, deadline }: Proof): string {
  return signature + unsignedHex(nonce, 8) + unsignedHex(deadline, 6);
}

/** call ‖ proof ‖ proofLength (uint16) ‖ marker */
export function appendTrailer(call: string, proof: string): string {
  const proofDigits = proof.slice(2);
  return call + proofDigits + unsignedHex(proofDigits.length / 2, 2) + MARKER;
}

/** The inverse of {@link appendTrailer}; undefined where the contract would find no well-formed trailer. */
export function splitTrailer(calldata: string): { call: string; proof: string } | undefined {
  const proofEnd = calldata.length - MARKER.length - LENGTH_DIGITS;
  if (proofEnd < 2 || !calldata.endsWith(MARKER)) return undefined;
  const proofStart = proofEnd - 2 * Number.parseInt(calldata.slice(proofEnd, proofEnd + LENGTH_DIGITS), 16);
  if (!(proofStart >= 2)) return undefined;
  return { call: calldata.slice(0, proofStart), proof: `0x${calldata.slice(proofStart, proofEnd)}` };
}
