import { audit, type AuditDetails } from "../../audit";
import { trySpend, type Cap } from "../../caps";
import type { Tx } from "../../context";
import { queueMail, queueTexts } from "../../outbox";
import type { Account } from "../account";
import { portalLink } from "../tickets";
import { contactsOf } from "./contacts";
import { WORDINGS, type NoticeDetails, type NoticeKind } from "./wording";

/**
 * Writes an event to the audit log, and tells the owner's contacts and the operator's webhook of it.
 *
 * Each kind is capped by itself, for each wallet and chain, so what a thief can repeat silences nothing else.
 * `isNews` says that no earlier notice can have covered this one: it is then counted apart, and always mailed.
 */
export async function notify<Kind extends NoticeKind>(
  tx: Tx,
  account: Account,
  kind: Kind,
  details: NoticeDetails[Kind] & AuditDetails,
  { isNews = false } = {},
): Promise<void> {
  await audit(tx, kind, account, details);
  const { issuer } = tx.settings.totp;
  const { subject, text, page, grave } = WORDINGS[kind](details);
  const message = `${issuer}: ${text} ${portalLink(tx, page)}`;
  const topic = JSON.stringify([account.id, kind, details.wallet, details.chainId, isNews]);
  const hasRoom = (limit: Cap[0], to: string): Promise<boolean> => trySpend(tx, [limit, `${topic} ${to}`]);

  for (const { channel, address: to } of await contactsOf(tx, account)) {
    if (channel === "mail") {
      if (!tx.canMail || !(isNews || (await hasRoom("mailsPerAddressPerHour", to)))) continue;
      await queueMail(tx, [{ to, subject: `${issuer}: ${subject}`, text: message }]);
    } else if (tx.canText && (await hasRoom("noticesPerNumberPerDay", to))) {
      // Texts cost money, and anyone can make accounts that cause the lesser ones.
      if (grave || (await trySpend(tx, ["messagesPerDay", "notices"]))) await queueTexts(tx, [{ to, text: message }]);
    }
  }
}
