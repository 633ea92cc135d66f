import type { Account } from "./account";
import type { Tx } from "./context";

export interface AuditDetails {
  /** The admin who acted, where it was not the account's owner. */
  actorId?: string;
  [name: string]: unknown;
}

/** Rule 9. It takes a transaction, so an entry and its effect stand or fall together. Details hold no secrets. */
export async function audit(
  tx: Tx,
  action: string,
  about: Partial<Pick<Account, "id" | "organisationId">>,
  { actorId, ...details }: AuditDetails = {},
): Promise<void> {
  await tx.db
    .insertInto("auditLog")
    .values({
      at: tx.now,
      action,
      accountId: about.id ?? null,
      organisationId: about.organisationId ?? null,
      actorId: actorId ?? null,
      details: JSON.stringify(details),
    })
    .execute();
}
