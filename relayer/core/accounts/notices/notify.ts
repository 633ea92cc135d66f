import { audit, type AuditDetails } from "../../audit";
import { trySpend, type Cap } from "../../caps";
import type { Tx } from "../../context";
import { queueMail, queueTexts, queueWebhook } from "../../outbox";
import type { Account } from "../account";
import { portalLink } from "../tickets";
import { contactsOf } from "./contacts";
import { WORDINGS, type NoticeDetails, type NoticeKind } from "./wording";

interface NoticeOptions {
  /** No earlier notice can have covered this one, so it is counted apart, and always mailed. */
  isNews?: boolean;
}

/** Writes an event to the account's activity, and tells of it. */
export async function notify<Kind extends NoticeKind>(
  tx: Tx,
  account: Account,
  kind: Kind,
  details: NoticeDetails[Kind] & AuditDetails,
  options?: NoticeOptions,
): Promise<void> {
  await audit(tx, kind, account, details);
  await tell(tx, account, kind, details, options);
}

/**
 * Tells the owner's contacts and the operator's webhook of an event that is audited elsewhere. Each kind is capped by
 * itself, and a grave one for each wallet and chain, so what a thief can repeat silences nothing else.
 */
export async function tell<Kind extends NoticeKind>(
  tx: Tx,
  account: Account,
  kind: Kind,
  details: NoticeDetails[Kind] & AuditDetails,
  { isNews = false }: NoticeOptions = {},
): Promise<void> {
  const { issuer } = tx.settings.totp;
  const { subject, text, page, grave, cappedWith = kind } = WORDINGS[kind](details);
  const message = `${issuer}: ${text} ${portalLink(tx, page)}`;
  const topic = JSON.stringify([account.id, cappedWith, isNews, grave && [details.wallet, details.chainId]]);
  const hasRoom = (limit: Cap[0], to: string): Promise<boolean> => trySpend(tx, [limit, `${topic} ${to}`]);
  const mayPost = async (to: string): Promise<boolean> => isNews || hasRoom("mailsPerAddressPerHour", to);

  for (const { channel, address: to } of tx.canMail || tx.canText ? await contactsOf(tx, account) : []) {
    if (channel === "mail") {
      if (tx.canMail && (await mayPost(to)))
        await queueMail(tx, [{ to, subject: `${issuer}: ${subject}`, text: message }]);
    } else if (tx.canText && (await hasRoom("noticesPerNumberPerDay", to))) {
      // Texts cost money, and anyone can make accounts that cause the lesser ones.
      if (grave || (await trySpend(tx, ["messagesPerDay", "notices"]))) await queueTexts(tx, [{ to, text: message }]);
    }
  }
  if (tx.settings.webhook.url !== "" && (await mayPost("webhook"))) {
    const data = { ...details, accountId: account.id, organisationId: account.organisationId };
    await queueWebhook(tx, { type: `notice.${kind}`, data });
  }
}
