import { v7 as timeOrderedId } from "uuid";
import { toIso } from "../common/clock";
import { mailNotSetUp, type Mail } from "../delivery/mailer";
import { SEALED } from "../store/sealer";
import { flag, type Tables } from "../store/tables";
import type { Tx } from "./context";

export type OutboxKind = Tables["outbox"]["kind"];

export interface WebhookEvent {
  /** Dotted, such as `notice.hold`. */
  type: string;
  data: object;
}

export interface Text {
  to: string;
  text: string;
}

/** For an operation that is pointless without its mail. */
export function assertCanMail(tx: Pick<Tx, "canMail">): void {
  if (!tx.canMail) throw mailNotSetUp();
}

/** Queued with the change that causes it, so neither happens without the other. Bulk mail waits behind the rest. */
export function queueMail(tx: Tx, mails: Mail[], { bulk = false } = {}): Promise<void> {
  return queue(tx, "mail", mails, bulk);
}

export function queueTexts(tx: Tx, texts: Text[]): Promise<void> {
  return queue(tx, "sms", texts, false);
}

/** Does nothing unless the operator has set an address. */
export async function queueWebhook(tx: Tx, { type, data }: WebhookEvent): Promise<void> {
  if (tx.settings.webhook.url !== "") await queue(tx, "webhook", [{ type, timestamp: toIso(tx.now), data }], false);
}

async function queue(tx: Tx, kind: OutboxKind, messages: object[], bulk: boolean): Promise<void> {
  if (messages.length === 0) return;
  const drafts = messages.map((message) => {
    const id = timeOrderedId();
    return { id, plaintext: JSON.stringify(message), binding: SEALED.outbox.binding({ id }) };
  });
  const sealed = tx.sealer.sealMany(drafts);
  const shared = { kind, bulk: flag(bulk), attempts: 0, dueAt: tx.now };
  await tx.db
    .insertInto("outbox")
    .values(drafts.map(({ id }, index) => ({ id, message: sealed[index] as string, ...shared })))
    .execute();
}
