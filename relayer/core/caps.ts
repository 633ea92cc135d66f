import { sql } from "kysely";
import { DAY, HOUR, MINUTE, secondsUntil } from "../common/clock";
import { Refusal } from "../common/errors";
import type { Tx } from "./context";

/** The limits that count events, each with the length of its window. */
const WINDOWS = {
  signUpsPerHourPerIp: HOUR,
  previewsPerMinutePerIp: MINUTE,
  extraRequestsPerHourPerIp: HOUR,
  wrongPasswordsPerHour: HOUR,
  platformResetsPerHour: HOUR,
  mailsPerAddressPerHour: HOUR,
  emailChangesPerHour: HOUR,
  messagesPerNumberPer10Minutes: 10 * MINUTE,
  messagesPerNumberPerDay: DAY,
  messagesPerAccountPerDay: DAY,
  messagesPerDay: DAY,
  noticesPerNumberPerDay: DAY,
};

/** A setting under `limits`, and whom it counts. */
export type Cap = readonly [limit: keyof typeof WINDOWS, subject: string];

/** Subjects are phone numbers and addresses, which the counters have no need to reveal. */
function keyOf(tx: Tx, [limit, subject]: Cap): string {
  return tx.hash(limit, subject);
}

/** Counts one event in a window that opens with its first. Returns the window's end if the cap is passed. */
async function count(tx: Tx, cap: Cap): Promise<number | undefined> {
  const [limit] = cap;
  const windowEnd = tx.now + WINDOWS[limit];
  const over = sql`counters."expiresAt" <= ${tx.now}`;
  const counter = await tx.db
    .insertInto("counters")
    .values({ key: keyOf(tx, cap), count: 1, expiresAt: windowEnd })
    .onConflict((conflict) =>
      conflict.column("key").doUpdateSet({
        count: sql`case when ${over} then 1 else counters.count + 1 end`,
        expiresAt: sql`case when ${over} then excluded."expiresAt" else counters."expiresAt" end`,
      }),
    )
    .returning(["count", "expiresAt"])
    .executeTakeFirstOrThrow();
  return counter.count > tx.settings.limits[limit] ? counter.expiresAt : undefined;
}

/** A refusal rolls the transaction back, so it uses up none of the caps. */
export async function spend(tx: Tx, ...caps: Cap[]): Promise<void> {
  for (const cap of caps) {
    const reopensAt = await count(tx, cap);
    if (reopensAt === undefined) continue;
    throw new Refusal("rate_limited", `The limit limits.${cap[0]} has been reached. Try again later.`, {
      retryAfterSeconds: secondsUntil(reopensAt, tx.now),
    });
  }
}

/** For work that is left out, not refused, past its cap. */
export async function trySpend(tx: Tx, cap: Cap): Promise<boolean> {
  return (await count(tx, cap)) === undefined;
}

export async function refund(tx: Tx, ...caps: Cap[]): Promise<void> {
  for (const cap of caps) {
    await tx.db
      .updateTable("counters")
      .set({ count: sql`count - 1` })
      .where("key", "=", keyOf(tx, cap))
      .where("count", ">", 0)
      .execute();
  }
}

export async function spendSignUp(tx: Tx, ip: string): Promise<void> {
  if (tx.settings.limits.requestsPerMinutePerIp > 0) await spend(tx, ["signUpsPerHourPerIp", ip]);
}
