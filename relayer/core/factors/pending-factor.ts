import { MINUTE } from "../../common/clock";
import { Refusal } from "../../common/errors";
import type { FactorType } from "../../settings/settings";
import { flag } from "../../store/tables";
import type { Tx } from "../context";
import type { Actor } from "./actor";
import type { Authority } from "./authority";
import { deleteFactors, isActive, labelOf, newFactorId, sealSecret, type Factor } from "./factor";

const PENDING_LIFETIME = 30 * MINUTE;
const MAX_PENDING = 5;

export interface FactorDraft {
  type: FactorType;
  nickname?: string;
  phone?: string | null;
  /** In the clear. */
  secret?: string;
}

export interface EnrolmentAuthority extends Authority {
  /** The wallet whose recovery wallet allowed this. */
  recoveredWallet?: string | null;
}

/** Backup codes replace the earlier ones, so there is always room for them. */
export function assertRoomForFactor({ settings }: Tx, { factors }: Actor, added: FactorDraft | Factor): void {
  const active = factors.filter(isActive);
  // A factor with a Pryv user's data is more than its number, and replaces the activation before it.
  const isPlainPhone = ({ phone, secret }: FactorDraft | Factor): boolean => Boolean(phone) && !secret;
  const isSame = (factor: Factor): boolean => factor.type === added.type && factor.phone === added.phone;
  if (isPlainPhone(added) && active.filter(isPlainPhone).some(isSame)) {
    throw new Refusal("already_exists", "This account has this phone number already.", { field: "phone" });
  }
  if (added.type === "backup" || active.length < settings.limits.factorsPerAccount) return;
  throw new Refusal("conflict", "This account has as many factors as limits.factorsPerAccount allows. Remove one.");
}

/** The factor keeps the authority under which it was added, since scanning a code can outlast a fresh proof. */
export async function insertPendingFactor(
  tx: Tx,
  { account, session, factors }: Actor,
  { type, nickname, phone = null, secret }: FactorDraft,
  authority: EnrolmentAuthority,
): Promise<Factor> {
  // Counted apart, so that weak proof cannot push out what the owner is adding.
  const alike = factors.filter((one) => one.state === "pending" && one.addedWithStrongProof === flag(authority.strong));
  await deleteFactors(tx, alike.slice(0, -MAX_PENDING));
  const key = { id: newFactorId(), accountId: account.id };
  const factor: Factor = {
    ...key,
    type,
    state: "pending",
    nickname: nickname || labelOf({ type, phone }),
    phone,
    secret: secret === undefined ? null : sealSecret(tx, key, secret),
    counter: 0,
    sessionId: session.id,
    addedWithStrongProof: flag(authority.strong),
    recoveredWallet: authority.recoveredWallet ?? null,
    provisionalUntil: null,
    // The oldest factor is the default, so no two may be equally old.
    createdAt: Math.max(tx.now, ...factors.map(({ createdAt }) => createdAt + 1)),
    expiresAt: tx.now + PENDING_LIFETIME,
  };
  await tx.db.insertInto("factors").values(factor).execute();
  return factor;
}
