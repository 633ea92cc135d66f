import type { Account } from "../accounts/account";
import type { Session } from "../accounts/sessions";
import type { Context } from "../context";
import { isStrong, recordProof } from "../factors/authority";
import { trustDevice, type DeviceRequest, type TrustedDevice } from "../factors/devices";
import { isActive, pickFactor, type Factor } from "../factors/factor";
import { prove, type Evidence } from "../factors/prove";
import { activateFactor } from "./activate-factor";

export interface ConfirmOptions {
  /** Whether a set of backup codes comes with the factor: `first` means if the account has no other factor. */
  backupCodes?: "first" | "always";
  /** Trusts the device that gave the code. */
  trust?: DeviceRequest;
}

export interface Confirmation {
  factor: Factor;
  session: Session;
  account: Account;
  backupCodes?: string[];
  device?: TrustedDevice;
}

/** Activates a pending factor. For an active one it is an ordinary proof. Either way the session is then verified. */
export function confirmFactor(
  ctx: Context,
  session: Session,
  id: number,
  evidence: Evidence,
  options: ConfirmOptions = {},
): Promise<Confirmation> {
  return prove(ctx, session, evidence, {
    purpose: "confirm",
    candidates: (_tx, { factors }) => [pickFactor(factors, id)],
    async effect(tx, actor, factor) {
      let backupCodes: string[] | undefined;
      if (isActive(factor)) {
        await recordProof(tx, actor, factor, isStrong(tx, actor.account, factor));
      } else {
        const wanted =
          options.backupCodes === "first" ? !actor.factors.some(isActive) : options.backupCodes === "always";
        backupCodes = await activateFactor(tx, actor, factor, wanted);
      }
      const device = options.trust && (await trustDevice(tx, actor.account, options.trust));
      return { factor, session: actor.session, account: actor.account, backupCodes, device };
    },
  });
}
