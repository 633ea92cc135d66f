import { setTimeout as pause } from "node:timers/promises";
import { SECOND, type Clock } from "../common/clock";

const MAX_AGE = SECOND;
/** Early enough that a busy relayer never waits for the node. */
const REFRESH_AGE = MAX_AGE / 2;
/** How long a request waits for a slow node when an older head could serve. */
const PATIENCE = SECOND;

/** The timestamp of a chain's latest block: at most a second old while the node answers, else the last one known. */
export class HeadClock {
  private timestamp: number | undefined;
  private askedAt = -Infinity;
  private answeredAt = -Infinity;
  private down = false;
  private refreshing: Promise<number> | undefined;

  constructor(
    private readonly read: () => Promise<number>,
    private readonly clock: Clock,
  ) {}

  async seconds(): Promise<number> {
    if (this.timestamp === undefined) return this.refresh();
    const now = this.clock();
    if (Math.abs(now - this.askedAt) >= REFRESH_AGE) this.refresh().catch(() => undefined);
    if (this.refreshing && !this.down && Math.abs(now - this.answeredAt) >= MAX_AGE) {
      const answered = this.refreshing.then(Boolean, () => false);
      if (!(await Promise.race([answered, pause(PATIENCE, false, { ref: false })]))) this.down = true;
    }
    return this.timestamp;
  }

  private refresh(): Promise<number> {
    return (this.refreshing ??= this.ask().finally(() => (this.refreshing = undefined)));
  }

  private async ask(): Promise<number> {
    const askedAt = (this.askedAt = this.clock());
    try {
      this.timestamp = await this.read();
    } catch (error) {
      this.down = true;
      throw error;
    }
    this.answeredAt = askedAt;
    this.down = false;
    return this.timestamp;
  }
}
