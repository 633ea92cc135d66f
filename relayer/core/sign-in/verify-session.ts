import type { FactorType } from "../../settings/settings";
import type { Account } from "../accounts/account";
import { completeLogin, type Session } from "../accounts/sessions";
import type { Context } from "../context";
import type { Actor } from "../factors/actor";
import { isStrong, recordProof } from "../factors/authority";
import { trustDevice, type DeviceRequest, type TrustedDevice } from "../factors/devices";
import { isActive, pickFactor, type Factor } from "../factors/factor";
import { recoveryFactorsOf } from "../factors/mobile-recovery";
import { prove, type Evidence } from "../factors/prove";

export interface VerifyOptions {
  factorId?: number;
  types?: FactorType[];
  /** Whether a recovery code that was sent to the account's mobile number will do. */
  recoveryCode?: boolean;
  /** Trusts the device that gave the proof. */
  trust?: DeviceRequest;
}

export interface Verification {
  session: Session;
  account: Account;
  /** Replaces a pending-MFA token. Any other token stays as it is. */
  token?: string;
  device?: TrustedDevice;
}

/** The active ones. Where none is left, a removed approving factor shows that this is more than the wallet's key. */
export function factorsThatVerify({ settings }: Pick<Context, "settings">, { session, factors }: Actor): Factor[] {
  // A login that waits for an enrolment must not be completed by a factor that was reset.
  if (factors.some(isActive) || session.pendingOn) return factors.filter(isActive);
  return factors.filter(({ state, type }) => state === "retired" && settings.approvals.factors.includes(type));
}

/** The second step of a login, and step-up. */
export function verifySession(
  ctx: Context,
  session: Session,
  evidence: Evidence,
  { factorId, types, recoveryCode, trust }: VerifyOptions = {},
): Promise<Verification> {
  return prove(ctx, session, evidence, {
    purpose: "verify",
    async candidates(tx, actor) {
      const usable = factorsThatVerify(tx, actor).filter(({ type }) => types?.includes(type) ?? true);
      if (recoveryCode) usable.push(...(await recoveryFactorsOf(tx, actor.account)));
      return factorId === undefined ? usable : [pickFactor(usable, factorId)];
    },
    async effect(tx, actor, factor) {
      const { session, account } = actor;
      await recordProof(tx, actor, factor, isStrong(tx, account, factor));
      const token = session.pendingOn ? await completeLogin(tx, session) : undefined;
      return { session, account, token, device: trust && (await trustDevice(tx, account, trust)) };
    },
  });
}
