/** The little that the shared code takes from ethers or viem, so that an app loads only the one that it has. */
export interface Library {
  getAddress(address: string): string;
  keccak256(hex: `0x${string}`): string;
  /** A revert that a rehearsal met, in the form that the library decodes whichever way the node worded it. */
  revertError?(data: string, cause: unknown): Error;
  /** `from` is left out where the library does not recover it. */
  parseTransaction(signed: string): { from?: string | null; to?: string | null; data?: string };
}
