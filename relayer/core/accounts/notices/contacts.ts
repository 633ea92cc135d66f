import type { Tables } from "../../../store/tables";
import type { Tx } from "../../context";
import type { Account } from "../account";

export type Contact = Omit<Tables["keptContacts"], "accountId">;

function keptContactsOf({ db }: Tx, { id }: Account): Promise<Contact[]> {
  return db.selectFrom("keptContacts").select(["channel", "address"]).where("accountId", "=", id).execute();
}

/** Every address and phone that gets the account's notices. */
export async function contactsOf(tx: Tx, account: Account): Promise<Contact[]> {
  const phones = await tx.db
    .selectFrom("factors")
    .select(["phone", "expiresAt"])
    .where("accountId", "=", account.id)
    .where("state", "in", ["active", "retired"])
    .execute();
  const numbers = phones.filter(({ expiresAt }) => (expiresAt ?? Infinity) > tx.now).map(({ phone }) => phone);
  const contacts = [
    // The earlier address is told however long ago it was replaced, since an intruder can wait.
    ...on("mail", [account.email, account.earlierEmail]),
    ...on("sms", [account.mobile, ...numbers]),
    ...(await keptContactsOf(tx, account)),
  ];
  return [...new Map(contacts.map((contact) => [contact.address, contact])).values()];
}

function on(channel: Contact["channel"], addresses: (string | null)[]): Contact[] {
  return addresses.filter((address) => address !== null).map((address) => ({ channel, address }));
}

/**
 * Call before a change that may take a contact away. The first weak change keeps the contacts as strong proof left
 * them, and later ones add nothing, so an intruder can neither crowd them out nor outwait them.
 */
export async function beforeContactChange(
  tx: Tx,
  account: Account,
  channel: Contact["channel"],
  { strong }: { strong: boolean },
): Promise<void> {
  const isAffected = (contact: Contact): boolean => contact.channel === channel;
  if (strong) {
    await tx.db.deleteFrom("keptContacts").where("accountId", "=", account.id).where("channel", "=", channel).execute();
  } else if (!(await keptContactsOf(tx, account)).some(isAffected)) {
    await keepContacts(tx, account, (await contactsOf(tx, account)).filter(isAffected));
  }
}

export async function keepContacts(tx: Tx, { id: accountId }: Account, contacts: Contact[]): Promise<void> {
  const rows = contacts.map((contact) => ({ ...contact, accountId }));
  if (rows.length > 0) await tx.db.insertInto("keptContacts").values(rows).execute();
}
