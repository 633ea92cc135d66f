import { Interface, keccak256, concat, toQuantity, ZeroAddress, type Result } from "ethers";
import { z } from "zod";
import { hexBytes } from "../common/fields";
import type { ChainReader } from "./chain-reader";
import { isNodeFault, quantity } from "./node-client";

const events = new Interface([
  "event ApprovalUsed(address indexed wallet, uint64 nonce)",
  "event RecoveryWalletSet(address indexed wallet, address indexed subject)",
  "event RecoveryWalletRemoved(address indexed wallet, address indexed subject)",
  "event EscapeAnnounced(address indexed wallet, bytes32 indexed subject, address caller, address target, uint256 value, bytes data, uint256 readyAt)",
  "event EscapeUsed(address indexed wallet, bytes32 indexed subject)",
  "event OwnershipTransferred(address indexed wallet, address indexed subject)",
]);

const WALLET_EVENTS: Partial<Record<string, WalletEvent["kind"]>> = {
  RecoveryWalletSet: "recovery.bound",
  RecoveryWalletRemoved: "recovery.removed",
  EscapeAnnounced: "escape.announced",
  EscapeUsed: "escape.used",
};

interface Placed {
  wallet: string;
  block: number;
  transactionHash: string;
}

export interface ApprovalUse extends Placed {
  nonce: string;
}

export interface WalletEvent extends Placed {
  /** The same if a reorganisation moves its transaction to another block. */
  id: string;
  kind: "recovery.bound" | "recovery.removed" | "escape.announced" | "escape.used";
  logIndex: number;
  /** The recovery wallet, or the escape's id. */
  subject: string;
  /** An announcement's call, as JSON, and from when it may be made, in Unix seconds. */
  call: string | null;
  readyAt: number | null;
}

/** All that the authenticator emitted in some blocks. */
export interface Stretch {
  from: number;
  to: number;
  uses: ApprovalUse[];
  events: WalletEvent[];
  /** The authenticator was deployed here, so nothing comes before. */
  isFirst: boolean;
}

const log = z.object({
  topics: z.array(hexBytes),
  data: hexBytes,
  blockNumber: quantity,
  logIndex: quantity,
  transactionHash: hexBytes,
  removed: z.boolean().nullish(),
});
type Log = z.output<typeof log>;

const WIDEST_SPAN = 10_000;
/** A limit on results depends on the blocks, so a wider span is tried again after this many full reads. */
const READS_BEFORE_WIDENING = 16;

/**
 * Reads the authenticator's events in stretches as wide as the node allows. Nodes limit blocks, results or time, and
 * each says so in its own words, so any refusal narrows the stretch.
 */
export class EventReader {
  private span = WIDEST_SPAN;
  private fullReads = 0;

  constructor(private readonly chain: ChainReader) {}

  /** Reads from `start` towards `end`, which may lie before it. The stretch holds `start`, but may stop short. */
  async read(start: number, end: number, signal?: AbortSignal): Promise<Stretch> {
    for (let width = Math.min(this.span, Math.abs(end - start) + 1), narrowed = false; ; narrowed = true) {
      const [from, to] = end < start ? [start - width + 1, start] : [start, start + width - 1];
      try {
        const logs = await this.logsIn(from, to, signal);
        this.learn(width, narrowed);
        return stretchOf(from, to, logs);
      } catch (error) {
        width = width > 1 ? Math.ceil(width / 4) : 0;
        if (width > 0 && isNodeFault(error, "refused")) continue;
        // A node that refuses even one block has another reason, which says nothing of its limit.
        if (width > 0 && (narrowed || isNodeFault(error, "no_answer"))) this.span = width;
        throw error;
      }
    }
  }

  private learn(width: number, narrowed: boolean): void {
    if (narrowed) [this.span, this.fullReads] = [width, 0];
    else if (width === this.span && ++this.fullReads % READS_BEFORE_WIDENING === 0) {
      this.span = Math.min(2 * width, WIDEST_SPAN);
    }
  }

  private logsIn(from: number, to: number, signal?: AbortSignal): Promise<Log[]> {
    const { node, settings } = this.chain;
    const filter = { address: settings.authenticator, fromBlock: toQuantity(from), toBlock: toQuantity(to) };
    return node.request("eth_getLogs", [filter], z.array(log), signal);
  }
}

function stretchOf(from: number, to: number, logs: Log[]): Stretch {
  const stretch: Stretch = { from, to, uses: [], events: [], isFirst: false };
  for (const { topics, data, blockNumber: block, logIndex, transactionHash, removed } of logs) {
    const event = !removed && events.parseLog({ topics, data });
    if (!event) continue;
    const { name, args } = event;
    const placed = { wallet: String(args.wallet).toLowerCase(), block, transactionHash };
    const kind = WALLET_EVENTS[name];
    if (kind) {
      const id = keccak256(concat([transactionHash, ...topics]));
      const escape = kind === "escape.announced" ? escapeIn(args) : { call: null, readyAt: null };
      stretch.events.push({ ...placed, ...escape, id, kind, logIndex, subject: String(args.subject).toLowerCase() });
    } else if (name === "ApprovalUsed") stretch.uses.push({ ...placed, nonce: String(args.nonce) });
    else if (placed.wallet === ZeroAddress) stretch.isFirst = true;
  }
  return stretch;
}

function escapeIn({ caller, target, value, data, readyAt }: Result): Pick<WalletEvent, "call" | "readyAt"> {
  const [to, from] = [target, caller].map((address) => String(address).toLowerCase());
  const call = { to, caller: from, value: String(value), data: String(data) };
  return { call: JSON.stringify(call), readyAt: Number(readyAt) };
}
