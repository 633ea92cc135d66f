import type { Library } from "../client/library";
import type { Approval, Deployment } from "../protocol/approval";

/** What the helpers need from ethers or viem, whichever the owner's wallet came from. */
export interface Toolkit {
  library: Library;
  newKey(): Key;
  /** Never from a cache, which time travel makes wrong. */
  timestampOf(blockTag: "latest" | "pending"): Promise<number>;
  addressOf(wallet: unknown): Promise<string>;
}

export interface Key {
  address: string;
  /** Gives an EIP-2098 signature. */
  sign(deployment: Deployment, approval: Approval): Promise<string>;
}
