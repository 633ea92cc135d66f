import { SECOND } from "../../common/clock";
import { Refusal } from "../../common/errors";
import type { FactorType, Settings } from "../../settings/settings";
import type { Account } from "../accounts/account";
import { updateSession, type Session } from "../accounts/sessions";
import { recordWalletProof } from "../accounts/wallets";
import type { Context, Tx } from "../context";
import { readActor, type Actor } from "./actor";
import { requireDevice } from "./devices";
import { isActive, isProvisional, type Factor } from "./factor";

// What a session has proved, and what that lets it do.

/** What a dialect's reference accepts in place of fresh proof. None of it is strong. */
export interface Leniency {
  /** A session that was verified at any time. */
  olderSession?: boolean;
  /** A platform's token. */
  platform?: boolean;
  /** A trusted device's cookie. If this is set, even to nothing, an account with a factor needs a valid one. */
  deviceToken?: string;
}

export interface Authority {
  /** False for a change that the owner must be able to undo. */
  strong: boolean;
}

export function approvingTypes(settings: Settings, account: Account): FactorType[] {
  return settings.approvals.factors.filter((type) => !account.passkeyOnly || type === "passkey");
}

export function isStrong(tx: Tx, account: Account, factor: Factor): boolean {
  if (factor.state === "recovery") return false;
  return approvingTypes(tx.settings, account).includes(factor.type) && !isProvisional(factor, tx.now);
}

export function freshUntil({ settings }: Pick<Tx, "settings">, provedAt: number | null): number {
  return provedAt === null ? 0 : provedAt + settings.sessions.freshSeconds * SECOND;
}

/**
 * Whether the session holds strong proof now. A platform's token lasts for years, and a thief could wait for its user's
 * next code, so there the proof counts only beside a fresh cookie.
 */
export function hasStrongProof(at: Pick<Tx, "settings" | "now">, session: Session, withCookie = false): boolean {
  return freshUntil(at, session.strongAt) > at.now && (session.method !== "platform" || withCookie);
}

/** The minutes after an account's first factor, in which its owner adds a phone and wallets and needs no notice of it. */
export function isSettingUp(tx: Tx, { enrolledAt }: Account, { strong }: Authority): boolean {
  return strong && freshUntil(tx, enrolledAt) > tx.now;
}

/** A password is a login in itself. A wallet's key, once guarded, never is again. */
function opensAlone({ method }: Session): boolean {
  return method === "password" || method === "platform";
}

/** Whether the session has passed all that its account asks for. */
export function isVerified({ session, account, factors }: Actor): boolean {
  return session.verified === 1 || account.enrolledAt === null || (opensAlone(session) && !factors.some(isActive));
}

export function assertVerified(actor: Actor): void {
  if (!isVerified(actor)) throw new Refusal("verification_required", "Verify a second factor first.");
}

/** For anything beyond what a first factor may do: list masked factors, ask for a challenge and submit a code. */
export async function readVerifiedActor(ctx: Context, session: Session): Promise<Actor> {
  const actor = await readActor(ctx, session);
  assertVerified(actor);
  return actor;
}

/** Every change to factors, password, email, phone or wallets, and every crucial admin action, starts here. */
export async function authoriseChange(tx: Tx, actor: Actor, leniency: Leniency = {}): Promise<Authority> {
  const { session, account, factors } = actor;
  // Nothing is guarded yet, so there is nothing to keep undoable.
  if (account.enrolledAt === null) return { strong: true };
  const enrolled = factors.some(isActive);
  const { deviceToken } = leniency;
  const device = enrolled && deviceToken !== undefined ? await requireDevice(tx, account, deviceToken) : undefined;
  // A platform's token serves all of a user's browsers, so one with an older cookie must not borrow another's proof.
  const borrowed = device && session.method === "platform" && freshUntil(tx, device.createdAt) <= tx.now;
  if (freshUntil(tx, session.provedAt) > tx.now && !borrowed) {
    return { strong: hasStrongProof(tx, session, device !== undefined) };
  }

  if (!enrolled) {
    if (opensAlone(session)) return { strong: false };
    throw new Refusal(
      "verification_required",
      "This wallet has been guarded, so its key alone changes nothing. Use an earlier factor, its recovery wallet, " +
        "the account's password or an operator's enrolment token.",
      { reason: "guarded_wallet" },
    );
  }
  if (device || (leniency.olderSession && session.verified) || (leniency.platform && session.method === "platform")) {
    return { strong: false };
  }
  throw new Refusal("verification_required", "This needs fresh proof of a second factor. Verify one first.");
}

/** For changes that could not be undone. */
export async function authoriseStrongChange(tx: Tx, actor: Actor): Promise<void> {
  if ((await authoriseChange(tx, actor)).strong) return;
  const types = approvingTypes(tx.settings, actor.account).join(", ");
  const message = `This needs fresh proof of a factor that approves transactions (${types}) and is not on hold.`;
  throw new Refusal("verification_required", message, { reason: "strong_proof_required" });
}

/** Notes on the session that it has just proved `factor`. */
export async function recordProof(tx: Tx, { session, account }: Actor, factor: Factor, strong: boolean): Promise<void> {
  const strongAt = strong ? tx.now : session.strongAt;
  await updateSession(tx, session, { verified: 1, provedAt: tx.now, provedWith: factor.type, strongAt });
  if (session.method === "wallet" && session.wallet) {
    await recordWalletProof(tx, account, { address: session.wallet, chainId: session.chainId });
  }
}
