import { Refusal } from "../../../common/errors";
import { normalisePhone, passesForForeign } from "../../../delivery/phone";
import { authenticateById, invalidSession, type Session } from "../../accounts/sessions";
import { dropTickets, issueTicket, readTicket } from "../../accounts/tickets";
import { activateFactor } from "../../changes/activate-factor";
import { addFactor } from "../../changes/add-factor";
import { removeFactor, removeOwnFactors } from "../../changes/remove-factors";
import type { Context } from "../../context";
import { readActor, withActor } from "../../factors/actor";
import { codeEvidence } from "../../factors/code-evidence";
import { isActive, updateFactor, type Factor } from "../../factors/factor";
import { prove } from "../../factors/prove";
import { sendChallenge } from "../../factors/send-challenge";

/** What an activation token stands for: one pending factor, on behalf of the session that asked for it. */
export interface Activation {
  session: Session;
  factorId: number;
}

/** An SMS factor that carries the user's own template variables. An account has one at most. */
export function isActivatedFactor({ type, secret }: Factor): boolean {
  return type === "sms" && secret !== null;
}

export function assertMfaEnabled({ settings }: Context): void {
  const { mode, printMessages } = settings.services.mfa;
  if (mode !== "disabled" || printMessages) return;
  throw new Refusal("provider_unavailable", "MFA by message is not enabled on this server (services.mfa.mode).", {
    reason: "not_configured",
  });
}

/** The data goes to the provider as it was typed, so a national number that would reach a stranger abroad is mended. */
function withCountryCode({ settings }: Context, data: Record<string, string>): Record<string, string> {
  const { phone = "", number = "" } = data;
  const e164 = (typed: string): string => normalisePhone(typed, settings.services.mfa.defaultCountry);
  return {
    ...data,
    ...(passesForForeign(phone) && { phone: e164(phone) }),
    ...(passesForForeign(number) && { number: e164(number).slice(1) }),
  };
}

/** Sends the first code, and returns the token with which to confirm it. It voids any earlier such token. */
export async function beginActivation(ctx: Context, session: Session, data: Record<string, string>): Promise<string> {
  assertMfaEnabled(ctx);
  const { factor } = await addFactor(
    ctx,
    session,
    { type: "sms", data: withCountryCode(ctx, data) },
    { olderSession: true },
  );
  await sendChallenge(ctx, session, factor.id).catch(async (error: unknown) => {
    await removeFactor(ctx, session, factor.id);
    throw error;
  });
  return withActor(ctx, session, async (tx, { account, factors }) => {
    await dropTickets(tx, account, "mfa_activation");
    const { token, expiresAt } = await issueTicket(tx, account, "mfa_activation", `${factor.id} ${session.id}`);
    await updateFactor(tx, pendingFactor(factors, factor.id), { expiresAt });
    return token;
  });
}

/** Undefined if the token is not that of an open activation. */
export async function findActivation(ctx: Context, token: string): Promise<Activation | undefined> {
  try {
    const { subject } = await readTicket(ctx, ctx.clock(), token, "mfa_activation");
    const [factorId, sessionId = ""] = (subject ?? "").split(" ");
    return { session: await authenticateById(ctx, sessionId), factorId: Number(factorId) };
  } catch (error) {
    if (error instanceof Refusal && /^invalid_(credentials|session)$/.test(error.code)) return undefined;
    throw error;
  }
}

export async function resendActivationCode(ctx: Context, { session, factorId }: Activation): Promise<void> {
  pendingFactor((await readActor(ctx, session)).factors, factorId);
  await sendChallenge(ctx, session, factorId);
}

/** The factor takes the place of the earlier activation. Returns the new recovery codes. */
export function confirmActivation(ctx: Context, { session, factorId }: Activation, code: string): Promise<string[]> {
  return prove(ctx, session, codeEvidence(code), {
    purpose: "confirm",
    candidates: (_tx, { factors }) => [pendingFactor(factors, factorId)],
    async effect(tx, actor, factor) {
      await dropTickets(tx, actor.account, "mfa_activation");
      // First, since the new recovery codes may start a hold, during which no earlier factor can be removed.
      const replaced = actor.factors.filter(isActive).filter(isActivatedFactor);
      await removeOwnFactors(tx, actor, replaced, { strong: factor.addedWithStrongProof === 1 });
      return (await activateFactor(tx, actor, factor, true)) ?? [];
    },
  });
}

/** The token dies with the pending factor, whether that was confirmed or discarded. */
function pendingFactor(factors: Factor[], id: number): Factor {
  const factor = factors.find((one) => one.id === id && one.state === "pending");
  if (!factor) throw invalidSession();
  return factor;
}
