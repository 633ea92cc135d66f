import { setTimeout as pause } from "node:timers/promises";
import type { Chain } from "../../chain/chain";
import { SECOND } from "../../common/clock";
import { messageOf } from "../../common/errors";
import { repeat, type Repeating } from "../../common/repeat";
import type { ApprovalContext } from "../../core/chain-context";
import type { Context } from "../../core/context";
import { Follower } from "./follower";
import { tellOwners } from "./tell-owners";

/** Several passes can fail, and the owner still hears within a minute. */
const PASS_PAUSE = 10 * SECOND;
/** How long a request waits for news before it is answered from the store. */
const PATIENCE = 2 * SECOND;
/** Between two timed passes. Anyone can make requests, and must not use up the node's quota by them. */
const CATCH_UPS = 20;

/** Follows the authenticator on every chain, each by itself. None of its methods fails. */
export interface Watcher extends Repeating {
  /** One whole pass, as the timer makes it: news, some history, and the notices of both. */
  pass(): Promise<void>;
  /** For a request that shows chain state. It waits briefly, and not at all for a node that is failing. */
  catchUp(): Promise<void>;
}

export function startWatcher(ctx: ApprovalContext): Watcher {
  const stopping = new AbortController();
  const watchers = [...ctx.chains.values()].map((chain) => new ChainWatcher(ctx, chain, stopping.signal));
  const jobs = watchers.map((one) => repeat("Watching a chain", PASS_PAUSE, ctx.log, () => one.pass()));
  // At once, so that a store which has lost wallets learns of them before a thief does.
  for (const one of watchers) void one.pass();
  const onEach = async (work: (one: ChainWatcher) => Promise<void>): Promise<void> =>
    void (await Promise.all(watchers.map(work)));
  return {
    pass: () => onEach((one) => one.pass()),
    catchUp: () => Promise.race([onEach((one) => one.catchUp()), pause(PATIENCE, undefined, { ref: false })]),
    async stop() {
      stopping.abort();
      await Promise.all([...jobs.map((job) => job.stop()), ...watchers.map((one) => one.idle)]);
    },
  };
}

class ChainWatcher {
  /** The end of the queue of work, of which one piece runs at a time. */
  idle = Promise.resolve();
  private readonly follower: Follower;
  private waitingNews: Promise<void> | undefined;
  private catchUpsLeft = CATCH_UPS;
  private readonly faults: { news?: string; history?: string } = {};

  constructor(
    private readonly ctx: Context,
    private readonly chain: Chain,
    private readonly signal: AbortSignal,
  ) {
    this.follower = new Follower(ctx, chain, signal);
  }

  async pass(): Promise<void> {
    this.catchUpsLeft = CATCH_UPS;
    await this.news();
    await this.enqueue("history", async () => {
      // Also without the node: events that were stored just before a crash wait for their notices.
      await this.tell();
      if (!this.faults.news) await this.follower.readHistory().finally(() => this.tell());
    });
  }

  async catchUp(): Promise<void> {
    if (!this.faults.news && (this.waitingNews || this.catchUpsLeft-- > 0)) await this.news();
  }

  /** A reading that is under way may have missed the caller's transaction, so callers share the next one. */
  private news(): Promise<void> {
    return (this.waitingNews ??= this.enqueue("news", () => {
      this.waitingNews = undefined;
      return this.follower.readNews(() => this.tell());
    }));
  }

  private tell(): Promise<void> {
    return tellOwners(this.ctx, this.chain.settings.chainId, this.signal);
  }

  /** A fault is logged when it begins, not in every pass that it lasts. */
  private enqueue(part: "news" | "history", work: () => Promise<void>): Promise<void> {
    const fields = { chainId: this.chain.settings.chainId, part };
    return (this.idle = this.idle.then(async () => {
      const fault = this.signal.aborted ? undefined : await work().then(() => undefined, messageOf);
      if (this.signal.aborted || fault === this.faults[part]) return;
      this.faults[part] = fault;
      if (fault) this.ctx.log.warn({ ...fields, fault }, "Watching the chain failed and will be tried again");
      else this.ctx.log.info(fields, "Watching the chain works again");
    }));
  }
}
