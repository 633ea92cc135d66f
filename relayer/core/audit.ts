import { prepareInsert } from "../store/prepare";
import type { Tx } from "./context";

export interface AuditDetails {
  /** The admin who acted, where it was not the account's owner. */
  actorId?: string;
  [name: string]: unknown;
}

type Subject = { id?: string; organisationId?: number | null };

const insertEntries = prepareInsert("auditLog");

/** It takes a transaction, so an entry and its effect stand or fall together. Details hold no secrets. */
export function audit(tx: Tx, action: string, about: Subject, details: AuditDetails = {}): Promise<void> {
  return auditEach(tx, action, [about], details);
}

/** An entry for each subject, in one query. A subject's own `details` are added to the shared ones. */
export async function auditEach(
  tx: Tx,
  action: string,
  subjects: (Subject & { details?: object })[],
  { actorId, ...details }: AuditDetails,
): Promise<void> {
  const entries = subjects.map((about) => ({
    at: tx.now,
    action,
    accountId: about.id ?? null,
    organisationId: about.organisationId ?? null,
    actorId: actorId ?? null,
    details: JSON.stringify(Object.assign({}, details, about.details)),
  }));
  await insertEntries(tx.db, entries);
}
