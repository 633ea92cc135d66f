import { Refusal } from "../../common/errors";
import type { Channel } from "../../delivery/messenger";
import { isOwners, type Session } from "../accounts/sessions";
import type { Context } from "../context";
import { readActor, type Actor } from "./actor";
import { defaultFactorOf, isActive, isDelivered, pickFactor, type Factor } from "./factor";
import { holdOf } from "./holds";
import { deliverCode } from "./kinds/delivered-codes";

/** A factor's id, or the default among all factors, among those answered by a typed code, or among confirmed phones. */
export type ChallengeTarget = number | keyof typeof ELIGIBLE;

const ELIGIBLE = {
  default: () => true,
  code: (factor: Factor) => factor.type !== "passkey",
  phone: (factor: Factor) => isActive(factor) && isDelivered(factor),
};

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
    const asker = { scope: session.id, byOwner: isOwners(session) };
    await deliverCode(ctx, { account: actor.account, factor, channel: channel ?? factor.type, ...asker });
  }
  return factor;
}

function resolve({ account, factors }: Actor, target: ChallengeTarget, now: number): Factor {
  if (typeof target === "number") {
    // A removed phone can still undo a hold.
    const earlier = holdOf(account, now) && factors.find(({ id, state }) => id === target && state === "retired");
    return earlier || pickFactor(factors, target);
  }
  const factor = defaultFactorOf(account, factors.filter(ELIGIBLE[target]));
  if (factor) return factor;
  const message = `This account has no ${target === "phone" ? "phone number" : "factor"} to challenge.`;
  throw new Refusal("not_enrolled", message, { reason: "nothing_to_challenge" });
}
