import type { Context } from "../accounts/context";
import type { Session } from "../accounts/sessions";
import type { Channel } from "../delivery/messenger";
import { readActor, type Actor } from "./actor";
import { deliverCode } from "./delivered-codes";
import { defaultFactorOf, isActive, isDelivered, notEnrolled, pickFactor, type Factor } from "./factor";
import { holdOf } from "./holds";

/** A factor's id, the account's default factor, or whichever confirmed phone comes first. */
export type ChallengeTarget = number | "default" | "phone";

/**
 * Sends a code that this session may answer, by the factor's own channel unless `channel` says otherwise. For a factor
 * that needs no delivery it does nothing.
 */
export async function sendChallenge(
  ctx: Context,
  session: Session,
  target: ChallengeTarget,
  channel?: Channel,
): Promise<Factor> {
  const actor = await readActor(ctx, session);
  const factor = resolve(actor, target, ctx.clock());
  if (factor.type === "sms" || factor.type === "voice") {
    await deliverCode(ctx, { account: actor.account, factor, channel: channel ?? factor.type, scope: session.id });
  }
  return factor;
}

function resolve({ account, factors }: Actor, target: ChallengeTarget, now: number): Factor {
  if (typeof target === "number") {
    // A removed phone can still undo a hold.
    const earlier = holdOf(account, now) && factors.find(({ id, state }) => id === target && state === "retired");
    return earlier || pickFactor(factors, target);
  }
  const eligible = target === "default" ? factors : factors.filter(isActive).filter(isDelivered);
  const factor = defaultFactorOf(account, eligible);
  if (!factor) throw notEnrolled(`This account has no ${target === "phone" ? "phone number" : "factor"} to challenge.`);
  return factor;
}
