import { DAY, HOUR, SECOND, secondsUntil } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { recordOnAccount, type Account } from "../accounts/account";
import { isOwners } from "../accounts/sessions";
import type { Tx } from "../context";
import type { Actor } from "./actor";
import type { Factor } from "./factor";

const FIRST_WAIT = 30 * SECOND;
const LONGEST_WAIT = HOUR;
const MEMORY = 30 * DAY;

interface Tally {
  inRow: number;
  waitUntil: number;
  /** When the wrong codes of the last 30 days came, oldest first. */
  times: number[];
}

/** The account's own tally counts every session but those of trusted devices. */
interface AccountTallies extends Tally {
  /** Of the sessions that are known to be the owner's. */
  owners?: Tally;
  /** Of all trusted devices together, past and present. */
  timesOnDevices?: number[];
}

function parseTally(stored: string | null): AccountTallies {
  return stored === null ? { inRow: 0, waitUntil: 0, times: [] } : (JSON.parse(stored) as AccountTallies);
}

function storeOnAccount(tx: Tx, account: Account, tallies: AccountTallies): Promise<void> {
  return recordOnAccount(tx, account, { guesses: JSON.stringify(tallies) });
}

/** The wrong codes that count for one session. Valid within one transaction. */
export class Guesses {
  /** The first tally decides whether the session must wait. What it does goes into all of them. */
  private constructor(
    private readonly tx: Tx,
    private readonly tallies: [Tally, ...Tally[]],
    private readonly save: () => Promise<void>,
  ) {
    for (const tally of tallies) tally.times = tally.times.filter((time) => time > tx.now - MEMORY);
  }

  /** As the owner's sessions have them: what first factors have guessed does not make these wait. */
  static ofAccount(tx: Tx, account: Account): Guesses {
    const all = parseTally(account.guesses);
    return new Guesses(tx, [(all.owners ??= parseTally(null)), all], () => storeOnAccount(tx, account, all));
  }

  static async of(tx: Tx, { session, account }: Actor): Promise<Guesses> {
    const device =
      session.deviceId &&
      (await tx.db.selectFrom("devices").selectAll().where("id", "=", session.deviceId).executeTakeFirst());
    const isTrusted = device && device.expiresAt > tx.now;
    if (!isTrusted && isOwners(session)) return Guesses.ofAccount(tx, account);
    const all = parseTally(account.guesses);
    if (!isTrusted) return new Guesses(tx, [all], () => storeOnAccount(tx, account, all));

    // A device has its own run and wait. The 30 days are shared, since any weak proof can trust one more device.
    const tally = { ...parseTally(device.guesses), times: all.timesOnDevices ?? [] };
    return new Guesses(tx, [tally], async () => {
      const { times, ...run } = tally;
      await tx.db
        .updateTable("devices")
        .set({ guesses: JSON.stringify(run) })
        .where("id", "=", device.id)
        .execute();
      await storeOnAccount(tx, account, { ...all, timesOnDevices: times });
    });
  }

  /** Why no code may be compared with this factor now, if that is so. */
  refusal(factor: Factor): Refusal | undefined {
    const [{ waitUntil, times }] = this.tallies;
    const oldestThatCounts = times.at(-this.tx.settings.limits.wrongCodesPer30Days) ?? -Infinity;
    // Guesses from before an authenticator's secret was made have told nobody anything about it.
    const isNewer = factor.type === "totp" && factor.createdAt > oldestThatCounts;
    const monthlyWait = isNewer ? 0 : oldestThatCounts + MEMORY;
    const retryAfterSeconds = secondsUntil(Math.max(waitUntil, monthlyWait), this.tx.now);
    if (retryAfterSeconds <= 0) return undefined;
    const limit = monthlyWait > waitUntil ? "wrongCodesPer30Days" : "wrongCodesInARow";
    const message = `Too many wrong codes (limits.${limit}). Wait ${retryAfterSeconds} s, or use a backup code or a passkey.`;
    return new Refusal("too_many_attempts", message, { retryAfterSeconds });
  }

  /** Returns whether this guess has made the run long enough to tell the owner of it, once more. */
  async countWrong(): Promise<boolean> {
    const { now, settings } = this.tx;
    const { wrongCodesInARow, wrongCodesPer30Days } = settings.limits;
    for (const tally of this.tallies) {
      const beyond = ++tally.inRow - wrongCodesInARow;
      if (beyond >= 0) tally.waitUntil = now + Math.min(FIRST_WAIT * 2 ** beyond, LONGEST_WAIT);
      // Twice what decides leaves room for guesses that are taken back.
      tally.times = [...tally.times, now].slice(-2 * wrongCodesPer30Days);
    }
    // A run that the owner's sessions took part in makes them wait too, but only its first 30 seconds.
    const { inRow, waitUntil, owners } = this.tallies.at(-1) as AccountTallies;
    if (inRow === wrongCodesInARow && owners?.inRow) owners.waitUntil = Math.max(owners.waitUntil, waitUntil);
    await this.save();
    return this.tallies.some((tally) => tally.inRow % wrongCodesInARow === 0);
  }

  /** Takes back the guess counted at `time`, which turned out not to be a wrong one. */
  async takeBack(time: number): Promise<void> {
    for (const tally of this.tallies) {
      const index = tally.times.lastIndexOf(time);
      if (index < 0) continue;
      const wasLatest = index === tally.times.length - 1;
      tally.times.splice(index, 1);
      tally.inRow = Math.max(0, tally.inRow - 1);
      if (wasLatest || tally.inRow < this.tx.settings.limits.wrongCodesInARow) tally.waitUntil = 0;
    }
    await this.save();
  }

  /** Ends the run of wrong codes. The 30-day count stands. */
  async endRun(): Promise<void> {
    if (this.tallies.every(({ inRow }) => inRow === 0)) return;
    for (const tally of this.tallies) Object.assign(tally, { inRow: 0, waitUntil: 0 });
    await this.save();
  }
}
