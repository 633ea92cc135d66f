import { randomInt } from "node:crypto";
import type { Selectable } from "kysely";
import { Refusal } from "../../common/errors";
import { prepare } from "../../store/prepare";
import { SEALED } from "../../store/sealer";
import type { Tables } from "../../store/tables";
import type { Account } from "../accounts/account";
import type { Context, Tx } from "../context";

export type Factor = Selectable<Tables["factors"]>;

/** Random, so that ids tell nothing of other accounts; a safe integer, as WePay's clients need. */
export function newFactorId(): number {
  return randomInt(1, 2 ** 48);
}

const selectFactors = prepare((db, { accountId }: { accountId: string }) =>
  db.selectFrom("factors").selectAll().where("accountId", "=", accountId),
);

/** Pending, active and retired alike, oldest first. What carries a recovery code is not a factor of the account. */
export async function factorsOf({ db }: Pick<Context, "db">, accountId: string, now: number): Promise<Factor[]> {
  const factors = await selectFactors(db, { accountId });
  return factors.filter(({ state, expiresAt }) => state !== "recovery" && (expiresAt ?? Infinity) > now).sort(byAge);
}

function byAge(one: Factor, other: Factor): number {
  return one.createdAt - other.createdAt;
}

export function isActive(factor: Factor): boolean {
  return factor.state === "active";
}

export function isDelivered(factor: Pick<Factor, "type">): boolean {
  return factor.type === "sms" || factor.type === "voice";
}

/** Added without strong proof, and not yet old enough to be trusted. */
export function isProvisional(factor: Factor, now: number): boolean {
  return (factor.provisionalUntil ?? 0) > now;
}

/** The `provisionalUntil` of backup codes that a restore has brought back, of which any may have been spent. */
export const WEAKENED = Date.UTC(9999, 0);

/** Such codes count as an SMS does: nobody is locked out, and no wallet moves without a hold. */
export function isWeakened(factor: Factor): boolean {
  return factor.provisionalUntil === WEAKENED;
}

/** Confirmed before whatever started the hold, whether or not it has been removed since. */
export function isEarlier(factor: Factor, now: number): boolean {
  return factor.state !== "pending" && !isProvisional(factor, now);
}

/** A pending or active factor. */
export function pickFactor(factors: Factor[], id: number): Factor {
  const factor = factors.find((candidate) => candidate.id === id && candidate.state !== "retired");
  if (!factor) throw new Refusal("not_found", "This account has no such factor.");
  return factor;
}

export function notEnrolled(message = "This account has no second factor that can be used here."): Refusal {
  return new Refusal("not_enrolled", message);
}

/** The chosen one; else the oldest, preferring confirmed factors, and backup codes last. */
export function defaultFactorOf(account: Account, factors: Factor[]): Factor | undefined {
  const active = factors.filter(isActive);
  return (
    active.find(({ id }) => id === account.defaultFactorId) ??
    active.find(({ type }) => type !== "backup") ??
    factors.find(({ state }) => state === "pending") ??
    active[0]
  );
}

/** Safe to show to someone who has passed the first factor only. */
export function labelOf({ type, phone }: Pick<Factor, "type" | "phone">): string {
  const number = phone ? `: Phone number ending in ${phone.slice(-2)}.` : "";
  const labels = { totp: "Authenticator app", backup: "Backup codes", passkey: "Passkey", sms: "SMS", voice: "Voice" };
  return labels[type] + number;
}

export function sealSecret(
  { sealer }: Pick<Tx, "sealer">,
  factor: Pick<Factor, "id" | "accountId">,
  secret: string,
): string {
  return sealer.seal(secret, SEALED.factors.binding(factor));
}

export function secretOf({ sealer }: Pick<Tx, "sealer">, factor: Factor): string {
  if (factor.secret === null) throw new Error(`A ${factor.type} factor has no secret`);
  return sealer.open(factor.secret, SEALED.factors.binding(factor));
}

const updateRow = prepare((db, { id, ...changes }: Partial<Factor> & { id: number }) =>
  db.updateTable("factors").set(changes).where("id", "=", id),
);

/** Changes the row and the object alike. */
export async function updateFactor(tx: Tx, factor: Factor, changes: Partial<Factor>): Promise<void> {
  await updateRow(tx.db, { id: factor.id, ...changes });
  Object.assign(factor, changes);
}

export async function deleteFactors(tx: Tx, factors: Factor[]): Promise<void> {
  const ids = factors.map(({ id }) => id);
  if (ids.length > 0) await tx.db.deleteFrom("factors").where("id", "in", ids).execute();
}
