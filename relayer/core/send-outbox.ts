import { sql, type Selectable } from "kysely";
import { MINUTE, SECOND } from "../common/clock";
import { Refusal } from "../common/errors";
import type { Mail } from "../delivery/mailer";
import { postWebhook } from "../delivery/webhook";
import { SEALED } from "../store/sealer";
import type { Db, Flag, Tables } from "../store/tables";
import { transact, type Context } from "./context";
import type { OutboxKind, Text } from "./outbox";

type Entry = Selectable<Tables["outbox"]>;

const AT_ONCE = 8;
const LEASE_MARGIN = 30 * SECOND;
const FIRST_RETRY = 2 * SECOND;
const LONGEST_RETRY = 5 * MINUTE;
/** About a week of retries. */
const MAX_ATTEMPTS = 2000;

/** What takes one kind of message out of the relayer. */
interface Carrier {
  available: boolean;
  timeoutSeconds: number;
  deliver(json: string, id: string): Promise<void>;
}

function carrierOf({ settings, mailer, messenger, clock, log }: Context, kind: OutboxKind): Carrier {
  switch (kind) {
    case "mail":
      return {
        available: mailer.available,
        timeoutSeconds: settings.mail.timeoutSeconds,
        deliver: (json) => mailer.send(JSON.parse(json) as Mail),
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
  while (!signal?.aborted) {
    const urgent = await lease(ctx, kind, 0);
    const entries = urgent.length > 0 ? urgent : await lease(ctx, kind, 1);
    const done = await Promise.all(entries.map((entry) => send(ctx, entry)));
    if (!done.includes(true)) return;
  }
}

async function lease(ctx: Context, kind: OutboxKind, bulk: Flag): Promise<Entry[]> {
  const due = (db: Db) =>
    db
      .selectFrom("outbox")
      .selectAll()
      .where("kind", "=", kind)
      .where("bulk", "=", bulk)
      .where("dueAt", "<=", ctx.clock())
      .orderBy("dueAt")
      .limit(AT_ONCE);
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

/** Whether the entry is done with. */
async function send(ctx: Context, entry: Entry): Promise<boolean> {
  try {
    const json = ctx.sealer.open(entry.message, SEALED.outbox.binding(entry));
    await carrierOf(ctx, entry.kind).deliver(json, entry.id);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.reason !== "rejected" && entry.attempts < MAX_ATTEMPTS) {
      const dueAt = ctx.clock() + Math.min(FIRST_RETRY * 2 ** entry.attempts, LONGEST_RETRY);
      await transact(ctx, ({ db }) => db.updateTable("outbox").set({ dueAt }).where("id", "=", entry.id).execute());
      return false;
    }
    ctx.log.error({ id: entry.id, kind: entry.kind, reason: error.message }, "A message cannot be delivered");
  }
  await transact(ctx, ({ db }) => db.deleteFrom("outbox").where("id", "=", entry.id).execute());
  return true;
}
