import { setTimeout as pause } from "node:timers/promises";
import { sql, type Selectable } from "kysely";
import { MINUTE, SECOND } from "../common/clock";
import { Refusal } from "../common/errors";
import { VERDICT_TIMEOUT, type Mail } from "../delivery/mailer";
import { postWebhook } from "../delivery/webhook";
import { SEALED } from "../store/sealer";
import type { Db, Flag, Tables } from "../store/tables";
import { transact, type Context } from "./context";
import type { OutboxKind, Text } from "./outbox";

type Entry = Selectable<Tables["outbox"]>;

const AT_ONCE = 8;
const LEASE_MARGIN = 30 * SECOND;
/** How long a slow message may keep the next ones waiting. */
const PATIENCE = SECOND;
const FIRST_RETRY = 2 * SECOND;
const LONGEST_RETRY = 5 * MINUTE;
/** About a week of retries. */
const MAX_ATTEMPTS = 2000;

/** What takes one kind of message out of the relayer. */
interface Carrier {
  available: boolean;
  timeoutSeconds: number;
  deliver(json: string, id: string, stopping?: AbortSignal): Promise<void>;
}

function carrierOf({ settings, mailer, messenger, clock, log }: Context, kind: OutboxKind): Carrier {
  switch (kind) {
    case "mail":
      return {
        available: mailer.available,
        timeoutSeconds: settings.mail.timeoutSeconds,
        deliver: (json, _id, stopping) => mailer.send(JSON.parse(json) as Mail, stopping),
      };
    case "sms":
      return {
        available: messenger.canNotify,
        timeoutSeconds: settings.services.mfa.timeoutSeconds,
        deliver(json) {
          const { to, text } = JSON.parse(json) as Text;
          return messenger.sendNotice(to, text);
        },
      };
    case "webhook":
      return {
        available: settings.webhook.url !== "",
        timeoutSeconds: settings.webhook.timeoutSeconds,
        deliver: (body, id) => postWebhook(settings.webhook, { id, body, sentAt: clock() }, log),
      };
  }
}

/**
 * Sends what is due, until nothing is or the provider fails. An entry is leased before it is sent, so one instance has
 * it; if that instance dies, the lease runs out and another sends it.
 */
export async function sendOutbox(ctx: Context, kind: OutboxKind, signal?: AbortSignal): Promise<void> {
  if (!carrierOf(ctx, kind).available) return;
  const underWay = new Set<Promise<unknown>>();
  const errors: unknown[] = [];
  const start = (entry: Entry): Promise<boolean> => {
    const sending = send(ctx, entry, signal)
      .catch((error: unknown) => {
        errors.push(error);
        return false;
      })
      .finally(() => underWay.delete(sending));
    underWay.add(sending);
    return sending;
  };
  try {
    while (!signal?.aborted && errors.length === 0) {
      const room = AT_ONCE - underWay.size;
      const urgent = await lease(ctx, kind, 0, room);
      const entries = urgent.length > 0 ? urgent : await lease(ctx, kind, 1, room);
      const done = await withinPatience(Promise.all(entries.map(start)));
      if (done?.includes(true)) continue;
      if (underWay.size === 0) break;
      await withinPatience(Promise.all(underWay));
    }
  } finally {
    await Promise.all(underWay);
  }
  if (errors.length > 0) throw errors[0];
}

function withinPatience<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return Promise.race([work, pause(PATIENCE, undefined, { ref: false })]);
}

async function lease(ctx: Context, kind: OutboxKind, bulk: Flag, room: number): Promise<Entry[]> {
  const due = (db: Db) =>
    db
      .selectFrom("outbox")
      .selectAll()
      .where("kind", "=", kind)
      .where("bulk", "=", bulk)
      .where("dueAt", "<=", ctx.clock())
      .orderBy("dueAt")
      .limit(room);
  // An idle relayer only reads.
  if (!(await due(ctx.db).executeTakeFirst())) return [];
  const { timeoutSeconds } = carrierOf(ctx, kind);
  return transact(ctx, async (tx) => {
    const entries = await (tx.locksRows ? due(tx.db).forUpdate().skipLocked() : due(tx.db)).execute();
    const ids = entries.map(({ id }) => id);
    const leased = {
      attempts: sql<number>`attempts + 1`,
      dueAt: tx.now + Math.ceil(timeoutSeconds * SECOND) + LEASE_MARGIN,
    };
    if (ids.length > 0) await tx.db.updateTable("outbox").set(leased).where("id", "in", ids).execute();
    return entries;
  });
}

function postpone(ctx: Context, { id }: Entry, delay: number): Promise<unknown> {
  return transact(ctx, ({ db, now }) =>
    db
      .updateTable("outbox")
      .set({ dueAt: now + delay })
      .where("id", "=", id)
      .execute(),
  );
}

/** Only a mail that awaits the server's verdict outlasts its timeout. Its lease then grows to cover that wait. */
async function deliver(ctx: Context, entry: Entry, signal?: AbortSignal): Promise<void> {
  const carrier = carrierOf(ctx, entry.kind);
  const json = ctx.sealer.open(entry.message, SEALED.outbox.binding(entry));
  let extending: Promise<unknown> | undefined;
  const extendLease = (): void => {
    extending = postpone(ctx, entry, VERDICT_TIMEOUT + LEASE_MARGIN).catch((err: unknown) =>
      ctx.log.warn({ err, id: entry.id }, "A slow mail may be sent twice"),
    );
  };
  const timer = entry.kind === "mail" ? setTimeout(extendLease, carrier.timeoutSeconds * SECOND) : undefined;
  try {
    await carrier.deliver(json, entry.id, signal);
  } finally {
    clearTimeout(timer);
    await extending;
  }
}

/** Whether the entry is done with. */
async function send(ctx: Context, entry: Entry, signal?: AbortSignal): Promise<boolean> {
  try {
    await deliver(ctx, entry, signal);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.reason !== "rejected" && entry.attempts < MAX_ATTEMPTS) {
      await postpone(ctx, entry, Math.min(FIRST_RETRY * 2 ** entry.attempts, LONGEST_RETRY));
      return false;
    }
    ctx.log.error({ id: entry.id, kind: entry.kind, reason: error.message }, "A message cannot be delivered");
  }
  await transact(ctx, ({ db }) => db.deleteFrom("outbox").where("id", "=", entry.id).execute());
  return true;
}
