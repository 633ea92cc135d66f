import { DAY, HOUR, SECOND, secondsUntil } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { recordOnAccount, type Account } from "../accounts/account";
import type { Tx } from "../context";
import type { Actor } from "./actor";

const FIRST_WAIT = 30 * SECOND;
const LONGEST_WAIT = HOUR;
const MEMORY = 30 * DAY;

interface Tally {
  inRow: number;
  waitUntil: number;
  /** When each wrong code of the last 30 days came, oldest first. */
  times: number[];
  /** On an account: the same for all of its trusted devices together, past and present. */
  timesOnDevices?: number[];
}

function parseTally(stored: string | null): Tally {
  return stored === null ? { inRow: 0, waitUntil: 0, times: [] } : (JSON.parse(stored) as Tally);
}

function storeOnAccount(tx: Tx, account: Account, tally: Tally): Promise<void> {
  return recordOnAccount(tx, account, { guesses: JSON.stringify(tally) });
}

/** The wrong codes of one account, or of one of its trusted devices. Valid within one transaction. */
export class Guesses {
  private readonly tally: Tally;

  private constructor(
    private readonly tx: Tx,
    tally: Tally,
    private readonly store: (tally: Tally) => Promise<void>,
  ) {
    this.tally = { ...tally, times: tally.times.filter((time) => time > tx.now - MEMORY) };
  }

  static ofAccount(tx: Tx, account: Account): Guesses {
    return new Guesses(tx, parseTally(account.guesses), (tally) => storeOnAccount(tx, account, tally));
  }

  /** The count that this session's guesses go to. */
  static async of(tx: Tx, { session, account }: Actor): Promise<Guesses> {
    const device =
      session.deviceId &&
      (await tx.db.selectFrom("devices").selectAll().where("id", "=", session.deviceId).executeTakeFirst());
    if (!device || device.expiresAt <= tx.now) return Guesses.ofAccount(tx, account);
    // A device has its own run and wait. The 30 days are shared, since any weak proof can trust one more device.
    const shared = parseTally(account.guesses);
    const tally = { ...parseTally(device.guesses), times: shared.timesOnDevices ?? [] };
    return new Guesses(tx, tally, async ({ times, ...run }) => {
      await tx.db
        .updateTable("devices")
        .set({ guesses: JSON.stringify(run) })
        .where("id", "=", device.id)
        .execute();
      await storeOnAccount(tx, account, { ...shared, timesOnDevices: times });
    });
  }

  /** Why no code may be evaluated now, if that is so. */
  refusal(): Refusal | undefined {
    const { waitUntil, times } = this.tally;
    const oldestThatCounts = times.at(-this.tx.settings.limits.wrongCodesPer30Days);
    const monthlyWait = oldestThatCounts === undefined ? 0 : oldestThatCounts + MEMORY;
    const retryAfterSeconds = secondsUntil(Math.max(waitUntil, monthlyWait), this.tx.now);
    if (retryAfterSeconds <= 0) return undefined;
    const limit = monthlyWait > waitUntil ? "wrongCodesPer30Days" : "wrongCodesInARow";
    const message = `Too many wrong codes (limits.${limit}). Wait ${retryAfterSeconds} s, or use a backup code or a passkey.`;
    return new Refusal("too_many_attempts", message, { retryAfterSeconds });
  }

  async countWrong(): Promise<void> {
    const { tally, tx } = this;
    const beyond = ++tally.inRow - tx.settings.limits.wrongCodesInARow;
    if (beyond >= 0) tally.waitUntil = tx.now + Math.min(FIRST_WAIT * 2 ** beyond, LONGEST_WAIT);
    tally.times.push(tx.now);
    await this.save();
  }

  /** Takes back the guess counted at `time`, which turned out not to be a wrong one. */
  async takeBack(time: number): Promise<void> {
    const { tally } = this;
    const index = tally.times.lastIndexOf(time);
    if (index < 0) return;
    const wasLatest = index === tally.times.length - 1;
    tally.times.splice(index, 1);
    tally.inRow = Math.max(0, tally.inRow - 1);
    if (wasLatest || tally.inRow < this.tx.settings.limits.wrongCodesInARow) tally.waitUntil = 0;
    await this.save();
  }

  /** Ends the run of wrong codes. The 30-day count stands. */
  async endRun(): Promise<void> {
    if (this.tally.inRow === 0) return;
    Object.assign(this.tally, { inRow: 0, waitUntil: 0 });
    await this.save();
  }

  private async save(): Promise<void> {
    await this.store(this.tally);
  }
}
