interface Forgotten {
  /** A wallet that was guarded although the store has no record of it, or `*` where any may have been. */
  wallet: string;
  cause: "restored" | "opened_backup" | "started_afresh" | "unknown_approval";
  at: number;
}

/** Each authenticator is followed by itself, so one that replaces another starts with nothing. */
interface OfAuthenticator {
  chainId: number;
  authenticator: string;
}

/** How far the watcher has read. */
interface ChainWatches extends OfAuthenticator {
  /** Counts up with each change, so that of two instances only one takes a step. */
  version: number;
  /** JSON: recent heads, newest first, by which a reorganisation is noticed and undone. */
  tips: string;
  /** Blocks from here on have yet to be read, or to be read again. */
  nextBlock: number;
  /** Blocks before this one have yet to be read. Zero once there are none. */
  oldestBlock: number;
  /** Whether the events that were read go back to the deployment. A node may have dropped old ones. */
  complete: 0 | 1;
  /** In seconds; zero if the authenticator has no escapes. */
  escapeWindow: number;
  startedAt: number;
  /** When the head was last reached, and its time in Unix seconds. */
  checkedAt: number | null;
  headTime: number;
}

/** What has happened to recovery wallets and escapes. */
interface ChainEvents extends OfAuthenticator {
  id: string;
  kind: "recovery.bound" | "recovery.removed" | "escape.announced" | "escape.used";
  wallet: string;
  subject: string;
  call: string | null;
  readyAt: number | null;
  transactionHash: string;
  /** Null once a reorganisation has undone it. The row stays, so that its owner is not told again if it returns. */
  block: number | null;
  logIndex: number;
  told: 0 | 1;
}

interface ApprovalUses extends OfAuthenticator {
  nonce: string;
  wallet: string;
  block: number;
  transactionHash: string;
}

/** No two approvals of one store share a nonce, whatever their chains. */
interface ApprovalCalls {
  nonce: string;
  data: string;
}

interface RevokedRecoveryWallets {
  wallet: string;
  recoveryWallet: string;
}

export interface ChainTables {
  forgotten: Forgotten;
  chainWatches: ChainWatches;
  chainEvents: ChainEvents;
  approvalUses: ApprovalUses;
  approvalCalls: ApprovalCalls;
  revokedRecoveryWallets: RevokedRecoveryWallets;
}
