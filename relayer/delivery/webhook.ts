import { createHmac } from "node:crypto";
import { toSeconds } from "../common/clock";
import { Refusal } from "../common/errors";
import type { Log } from "../common/log";
import type { WebhookSettings } from "../settings/delivery";
import { callProvider } from "./provider-call";

export interface Webhook {
  /** The same on every retry, so that the receiver can drop a repeat. */
  id: string;
  body: string;
  sentAt: number;
}

/** Posts one event as the Standard Webhooks specification describes. Queueing and retries are the caller's. */
export async function postWebhook(settings: WebhookSettings, { id, body, sentAt }: Webhook, log: Log): Promise<void> {
  const timestamp = String(toSeconds(sentAt));
  const key = Buffer.from(settings.secret.replace(/^whsec_/, ""), "base64");
  const signature = createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64");
  const headers = new Headers({
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${signature}`,
  });
  const reply = await callProvider({ url: settings.url, method: "POST", headers, body }, settings.timeoutSeconds);
  // A receiver that took the event may answer with a page of any length.
  if (reply.status !== undefined && reply.status >= 200 && reply.status < 300) return;
  const failure = "failure" in reply ? reply.failure : `HTTP ${reply.status}`;
  log.error({ setting: "webhook.url", failure }, "The webhook's receiver did not take a notice");
  throw new Refusal("provider_unavailable", "The webhook's receiver is unavailable.");
}
