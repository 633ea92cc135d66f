import type { PublicKeyCredentialCreationOptionsJSON } from "@simplewebauthn/server";
import { normalisePhone, tryNormalisePhone } from "../../delivery/phone";
import type { FactorType } from "../../settings/settings";
import type { Session } from "../accounts/sessions";
import { invalidTicket, readTicket } from "../accounts/tickets";
import { audit } from "../audit";
import type { Context, Tx } from "../context";
import { withActor, type Actor } from "../factors/actor";
import { authoriseChange, type Leniency } from "../factors/authority";
import { secretOf, type Factor } from "../factors/factor";
import { assertCountryAllowed } from "../factors/kinds/delivered-codes";
import { newRegistrationChallenge, registrationOptions, relyingParty } from "../factors/kinds/passkeys";
import { newTotpSecret, totpUri } from "../factors/kinds/totp";
import {
  assertRoomForFactor,
  insertPendingFactor,
  type EnrolmentAuthority,
  type FactorDraft,
} from "../factors/pending-factor";
import { activateFactor } from "./activate-factor";

export type NewFactor = { nickname?: string } & (
  | { type: "totp" | "backup" | "passkey" }
  | { type: "sms" | "voice"; phone: string; countryCode?: string }
  /** A Pryv user's own variables for the operator's templates. */
  | { type: "sms"; data: Record<string, string> }
);

export interface EnrolmentOptions extends Leniency {
  /** An operator's leave to enrol without proof. */
  enrolmentToken?: string;
}

/** A new factor, and what the user must be shown of it this once. */
export interface Enrolment {
  factor: Factor;
  totp?: { secret: string; uri: string };
  passkey?: PublicKeyCredentialCreationOptionsJSON;
  backupCodes?: string[];
}

/** Backup codes are active at once. Any other factor is pending until it is confirmed. */
export async function addFactor(
  ctx: Context,
  session: Session,
  request: NewFactor,
  options: EnrolmentOptions = {},
): Promise<Enrolment> {
  const draft = { ...draftOf(ctx, request), nickname: request.nickname };
  const { actor, factor, backupCodes } = await withActor(ctx, session, async (tx, actor) => {
    const authority = await authoriseEnrolment(tx, actor, draft.type, options);
    assertRoomForFactor(tx, actor, draft);
    const factor = await insertPendingFactor(tx, actor, draft, authority);
    if (factor.type === "backup") return { actor, factor, backupCodes: await activateFactor(tx, actor, factor, false) };
    await audit(tx, "factor.requested", actor.account, { factorId: factor.id, type: factor.type });
    return { actor, factor };
  });
  if (factor.type === "passkey") return { factor, passkey: await registrationOptions(ctx, actor, factor) };
  if (factor.type === "totp") return { factor, totp: totpSetup(ctx, actor, factor) };
  return { factor, backupCodes };
}

/** Only the session that is adding an authenticator may see its secret, and only until it is confirmed. */
export function pendingTotpSetup(ctx: Context, actor: Actor, id: number): Enrolment["totp"] {
  const factor = actor.factors.find((one) => one.id === id && one.type === "totp" && one.state === "pending");
  return factor?.sessionId === actor.session.id ? totpSetup(ctx, actor, factor) : undefined;
}

function totpSetup(ctx: Context, { account, session }: Actor, factor: Factor): Enrolment["totp"] {
  const secret = secretOf(ctx, factor);
  return { secret, uri: totpUri(ctx.settings.totp.issuer, account, session.wallet, secret) };
}

function draftOf({ settings, messenger }: Context, request: NewFactor): FactorDraft {
  const { type } = request;
  if (type === "totp") return { type, secret: newTotpSecret() };
  if (type === "passkey") relyingParty(settings);
  if (!("phone" in request || "data" in request)) {
    return { type, secret: type === "passkey" ? newRegistrationChallenge() : undefined };
  }
  const draft =
    "phone" in request
      ? { type, phone: normalisePhone(request.phone, request.countryCode ?? settings.services.mfa.defaultCountry) }
      : {
          type,
          phone: tryNormalisePhone(request.data.phone ?? request.data.number ?? "") ?? null,
          secret: JSON.stringify(request.data),
        };
  messenger.assertAvailable(request.type);
  assertCountryAllowed(settings, draft.phone);
  return draft;
}

async function authoriseEnrolment(
  tx: Tx,
  actor: Actor,
  type: FactorType,
  { enrolmentToken, ...leniency }: EnrolmentOptions,
): Promise<EnrolmentAuthority> {
  const { session, account } = actor;
  // Only an approving factor starts the hold that protects the account's other wallets from this recovery wallet.
  if (session.mayRecover && tx.settings.approvals.factors.includes(type)) {
    return { strong: false, recoveredWallet: session.wallet };
  }
  if (enrolmentToken === undefined) return authoriseChange(tx, actor, leniency);
  const ticket = await readTicket(tx, tx.now, enrolmentToken, "enrolment");
  if (ticket.accountId !== account.id) throw invalidTicket();
  return { strong: false };
}
