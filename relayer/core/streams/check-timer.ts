import { createContext, Script } from "node:vm";
import { MINUTE, secondsUntil, type Clock } from "../../common/clock";
import { Refusal } from "../../common/errors";
import type { Settings } from "../../settings/settings";

/** A check that takes fewer milliseconds than this is not counted. Honest content takes far less. */
const SLOW = 10;
const TRIES = 3;

export interface Payer {
  ip: string;
  accountId?: string;
}

/**
 * An operator's pattern can take exponential time on a user's text. This stops a check that runs too long, and turns
 * away whoever keeps causing slow ones. Like the request limit it only sheds load, so it counts in memory.
 */
export class CheckTimer {
  // Not a sandbox: `vm` is the one way to interrupt a running regular expression.
  private readonly scope = createContext({});
  private readonly script = new Script("check()");
  private readonly spent = new Map<string, number>();
  private windowEnd = 0;

  constructor(
    private readonly limits: Settings["limits"],
    private readonly clock: Clock,
  ) {}

  /** Returns the fault that `check` finds, if any. */
  run({ ip, accountId }: Payer, check: () => string | undefined, triesLeft = TRIES): string | undefined {
    const payers = [accountId, this.limits.requestsPerMinutePerIp > 0 && ip].filter((key) => typeof key === "string");
    this.assertTimeLeft(payers);
    const elapsed = startStopwatch();
    try {
      this.scope.check = check;
      return this.script.runInContext(this.scope, { timeout: this.limits.checkMilliseconds }) as string | undefined;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      // The time may have run out while a busy machine was running something else.
      if (elapsed() < SLOW && triesLeft > 1) return this.run({ ip, accountId }, check, triesLeft - 1);
      return "content takes longer to check than limits.checkMilliseconds allows";
    } finally {
      this.scope.check = undefined;
      const cost = elapsed();
      if (cost >= SLOW) for (const payer of payers) this.spent.set(payer, (this.spent.get(payer) ?? 0) + cost);
    }
  }

  private assertTimeLeft(payers: string[]): void {
    const now = this.clock();
    if (now >= this.windowEnd) {
      this.spent.clear();
      this.windowEnd = now + MINUTE;
    }
    if (payers.every((payer) => (this.spent.get(payer) ?? 0) < this.limits.slowCheckMillisecondsPerMinute)) return;
    throw new Refusal("rate_limited", "The limit limits.slowCheckMillisecondsPerMinute has been reached.", {
      retryAfterSeconds: secondsUntil(this.windowEnd, now),
    });
  }
}

/** Milliseconds of work. Elapsed time alone would count a busy machine, and processor time alone other threads. */
function startStopwatch(): () => number {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  return () => {
    const { user, system } = process.cpuUsage(usage);
    return Math.min(performance.now() - start, (user + system) / 1000);
  };
}
