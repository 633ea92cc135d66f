import type { Chain } from "../../chain/chain";
import type { Block } from "../../chain/chain-reader";
import { EventReader } from "../../chain/event-reader";
import { transact, type Context, type Tx } from "../../core/context";
import { findWatch, type Watch } from "../../core/wallets/chain-state";
import { flag } from "../../store/tables";
import { forgetAfter, recordStretch } from "./record";
import { MOST_UNSETTLED_BLOCKS, settledBlock, tipsBelow, withTip, type Tip } from "./tips";

/** History is read a little in each pass, so that it never delays news or uses up the node's quota. */
const OLD_STRETCHES_PER_PASS = 5;

/**
 * Copies one authenticator's events into the store: forward to the head, and back to its deployment.
 * Instances take no lock. Each step counts only if no other has taken one since, and the loser leaves it to the winner.
 */
export class Follower {
  /** Apart, so that a node which refuses old blocks does not narrow the reading of new ones. */
  private readonly readers: Record<"news" | "history", EventReader>;
  private isRightChain = false;
  /** While this stays the head, there is nothing to read again. */
  private settledHead: string | undefined;

  constructor(
    private readonly ctx: Context,
    private readonly chain: Chain,
    private readonly signal: AbortSignal,
  ) {
    this.readers = { news: new EventReader(chain), history: new EventReader(chain) };
  }

  /** `afterStretch` runs after each step, so that a long way to go delays no notice. An idle chain costs no write. */
  async readNews(afterStretch: () => Promise<void>): Promise<void> {
    await this.assertRightChain();
    // Read before the head, which is then no older than what another instance has stored.
    const stored = await findWatch(this.ctx, this.chain);
    const checkedAt = this.ctx.clock();
    const head = await this.chain.latestBlock(this.signal);
    let watch = await this.turnTo(head, stored);
    if (!watch) return;

    const isIdle = watch === stored && watch.headTime === head.timestamp;
    const settled = settledBlock(tipsOf(watch), head, checkedAt);
    const reached = { checkedAt, headTime: head.timestamp };
    let from = isIdle && this.settledHead === head.hash ? Infinity : watch.nextBlock;
    if (from > head.number && !isIdle) watch = await this.step(watch, reached);
    while (watch && from <= head.number) {
      const source: Watch = watch;
      const stretch = await this.readers.news.read(from, head.number, this.signal);
      from = stretch.to + 1;
      if (isIdle && stretch.uses.length + stretch.events.length === 0) continue;
      const changes = {
        nextBlock: Math.max(source.nextBlock, Math.min(stretch.to, settled) + 1),
        ...(stretch.isFirst && WHOLE_HISTORY),
        ...(stretch.to === head.number && reached),
      };
      watch = await this.step(source, changes, (tx) => recordStretch(tx, source, stretch));
      await afterStretch();
    }
    if (!watch) return;
    this.chain.checkedAt = checkedAt;
    this.settledHead = settled >= head.number ? head.hash : undefined;
  }

  async readHistory(): Promise<void> {
    let watch = await findWatch(this.ctx, this.chain);
    for (let count = 0; watch && watch.oldestBlock > 0 && count < OLD_STRETCHES_PER_PASS; count++) {
      const [source, stretch] = [watch, await this.readers.history.read(watch.oldestBlock - 1, 0, this.signal)];
      const changes = stretch.isFirst ? WHOLE_HISTORY : { oldestBlock: stretch.from };
      watch = await this.step(watch, changes, (tx) => recordStretch(tx, source, stretch, source.startedAt));
    }
  }

  /** A deployer's first contract has the same address on every chain, so another chain's events could pass. */
  private async assertRightChain(): Promise<void> {
    if (this.isRightChain) return;
    const reported = await this.chain.reportedId(this.signal);
    this.isRightChain = reported === this.chain.settings.chainId;
    if (!this.isRightChain) throw new Error(`The node serves chain ${reported}`);
  }

  /** Notes the head before any log below it is read, so a reorganisation in between shows in the next pass. */
  private async turnTo(head: Block, watch: Watch | undefined): Promise<Watch | undefined> {
    const known = watch ? tipsOf(watch) : [];
    const kept = await tipsBelow(this.chain, head, known, this.signal);
    const [base] = kept;
    const tips = JSON.stringify(withTip(kept, head, this.ctx.clock()));
    if (watch?.tips === tips) return watch;
    if (!watch || !base) return this.begin(head, tips, watch);
    if (kept.length === known.length) return this.step(watch, { tips });
    const nextBlock = Math.min(watch.nextBlock, base.number + 1);
    return this.step(watch, { tips, nextBlock }, (tx) => forgetAfter(tx, watch, base.number));
  }

  private async begin(head: Block, tips: string, earlier: Watch | undefined): Promise<Watch | undefined> {
    const start = Math.max(0, head.number - MOST_UNSETTLED_BLOCKS);
    const fresh = {
      tips,
      nextBlock: start,
      oldestBlock: start,
      complete: flag(false),
      escapeWindow: await this.chain.escapeWindow(this.signal),
      startedAt: this.ctx.clock(),
      checkedAt: null,
      headTime: 0,
    };
    if (earlier) return this.step(earlier, fresh, (tx) => forgetAfter(tx, earlier, -1));
    const { chainId, authenticator } = this.chain.settings;
    return transact(this.ctx, ({ db }) =>
      db
        .insertInto("chainWatches")
        .values({ ...fresh, chainId, authenticator, version: 0 })
        .onConflict((conflict) => conflict.doNothing())
        .returningAll()
        .executeTakeFirst(),
    );
  }

  /** Gives nothing if another instance was first. */
  private step(watch: Watch, changes: Partial<Watch>, effect?: (tx: Tx) => Promise<void>): Promise<Watch | undefined> {
    const { chainId, authenticator, version } = watch;
    return transact(this.ctx, async (tx) => {
      const moved = await tx.db
        .updateTable("chainWatches")
        .set({ ...changes, version: version + 1 })
        .where((eb) => eb.and({ chainId, authenticator, version }))
        .returningAll()
        .executeTakeFirst();
      if (moved) await effect?.(tx);
      return moved;
    });
  }
}

const WHOLE_HISTORY = { oldestBlock: 0, complete: 1 } as const;

function tipsOf({ tips }: Watch): Tip[] {
  return JSON.parse(tips) as Tip[];
}
