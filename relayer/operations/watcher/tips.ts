import type { Block, ChainReader } from "../../chain/chain-reader";
import { SECOND } from "../../common/clock";

/** A block that was the chain's head at `seenAt`. */
export interface Tip extends Block {
  seenAt: number;
}

/** Behind a load balancer, a node that lags answers with no logs for blocks that it lacks. None lags this long. */
const SETTLING_TIME = 30 * SECOND;
/** Bounds what is read again where blocks are many. */
export const MOST_UNSETTLED_BLOCKS = 128;
/** With that spacing they reach back further than Ethereum's finality. */
const KEPT_TIPS = 32;
/** No reorganisation makes a chain this much shorter. */
const SYNCING_LAG = 1000;

/** The tips that `head` descends from, newest first. None are left if the chain is another one altogether. */
export async function tipsBelow(chain: ChainReader, head: Block, tips: Tip[], signal: AbortSignal): Promise<Tip[]> {
  const oldest = tips.at(-1);
  if (oldest && head.number < oldest.number - SYNCING_LAG && head.timestamp < oldest.timestamp) {
    throw new Error(`The node is at block ${head.number}, far behind block ${oldest.number}, which was read before`);
  }
  for (const [index, { number, hash }] of tips.entries()) {
    if (number > head.number) continue;
    if (hash === (number === head.number ? head.hash : await chain.hashOfBlock(number, signal)))
      return tips.slice(index);
  }
  return [];
}

export function withTip(tips: Tip[], head: Block, now: number): Tip[] {
  const [newest, next] = tips;
  if (newest?.hash === head.hash) return tips;
  const crowded = newest && next && newest.seenAt - next.seenAt < SETTLING_TIME;
  return [{ ...head, seenAt: now }, ...tips.slice(crowded ? 1 : 0, KEPT_TIPS)];
}

/** The last block that need not be read again. */
export function settledBlock(tips: Tip[], head: Block, now: number): number {
  const settled = tips.find(({ seenAt }) => now - seenAt >= SETTLING_TIME);
  return Math.max(settled?.number ?? -1, head.number - MOST_UNSETTLED_BLOCKS);
}
