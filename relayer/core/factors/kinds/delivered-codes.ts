import { randomInt, randomUUID } from "node:crypto";
import type { Selectable } from "kysely";
import { MINUTE } from "../../../common/clock";
import { Refusal } from "../../../common/errors";
import { providerRefused, type Channel, type Recipient, type SentCode } from "../../../delivery/messenger";
import { phoneCountry } from "../../../delivery/phone";
import type { Settings } from "../../../settings/settings";
import { SEALED } from "../../../store/sealer";
import type { Tables } from "../../../store/tables";
import { withAccount, type Account } from "../../accounts/account";
import { audit } from "../../audit";
import { refund, spend, type Cap } from "../../caps";
import { transact, type Context, type Tx } from "../../context";
import { secretOf, type Factor } from "../factor";

export type Challenge = Selectable<Tables["challenges"]>;

const CODE_LIFETIME = 10 * MINUTE;
const DIGITS = 6;

/** The scope of a challenge that is asked for before there is a session to answer it. */
export const ANY_SESSION = "*";

export interface Delivery {
  account: Account;
  factor: Factor;
  channel: Channel;
  /** The id of the session that may answer, or {@link ANY_SESSION}. */
  scope: string;
  /** Asked for by a session that is known to be the owner's, whose messages are counted apart. */
  byOwner?: boolean;
}

export function assertCountryAllowed(settings: Settings, phone: string | null): void {
  const { allowedCountries } = settings.services.mfa;
  if (!allowedCountries?.length || allowedCountries.includes((phone && phoneCountry(phone)) ?? "")) return;
  throw new Refusal("invalid_request", "Codes cannot be sent to this country (services.mfa.allowedCountries).", {
    field: "phone",
    reason: "country_not_allowed",
  });
}

function recipientOf(ctx: Pick<Context, "sealer">, account: Account, factor: Factor): Recipient {
  if (factor.secret !== null) return { data: JSON.parse(secretOf(ctx, factor)) as Record<string, string> };
  return { phone: factor.phone ?? "", language: account.language };
}

function capsFor(settings: Settings, { account, factor, byOwner }: Delivery, recipient: Recipient): Cap[] {
  const data = "data" in recipient ? recipient.data : {};
  const number = factor.phone ?? data.phone ?? data.number ?? JSON.stringify(Object.entries(data).sort());
  const sender = byOwner ? `${account.id} owner` : account.id;
  // Anyone can use up a number's messages, so one that approves has an allowance for its owner alone.
  const receiver =
    byOwner && factor.state !== "pending" && settings.approvals.factors.includes(factor.type)
      ? `${sender} ${number}`
      : number;
  return [
    ["messagesPerAccountPerDay", sender],
    ["messagesPerNumberPer10Minutes", receiver],
    ["messagesPerNumberPerDay", receiver],
    ["messagesPerDay", ""],
  ];
}

/** Sends a code within the caps. It replaces the scope's earlier code only once the provider has taken it. */
export async function deliverCode(ctx: Context, delivery: Delivery): Promise<void> {
  const { account, factor, channel } = delivery;
  ctx.messenger.assertAvailable(channel);
  assertCountryAllowed(ctx.settings, factor.phone);
  const recipient = recipientOf(ctx, account, factor);
  const caps = capsFor(ctx.settings, delivery, recipient);
  await transact(ctx, (tx) => spend(tx, ...caps));

  const code = String(randomInt(10 ** DIGITS)).padStart(DIGITS, "0");
  const sent = await ctx.messenger.sendCode(channel, recipient, code).catch(async (error: unknown) => {
    if (!providerRefused(error)) await transact(ctx, (tx) => refund(tx, ...caps));
    throw error;
  });
  await withAccount(ctx, account.id, (tx) => storeChallenge(tx, delivery, code, sent));
}

async function storeChallenge(tx: Tx, delivery: Delivery, code: string, sent: SentCode): Promise<void> {
  const { account, factor, channel, scope } = delivery;
  if (!(await tx.db.selectFrom("factors").select("id").where("id", "=", factor.id).executeTakeFirst())) {
    throw new Refusal("not_found", "The factor was removed while its code was being sent.");
  }
  const id = randomUUID();
  const answer =
    sent.checkedBy === "relayer"
      ? { codeHash: hashOf(tx, id, code) }
      : { captured: tx.sealer.seal(JSON.stringify(sent.captured), SEALED.challenges.binding({ id })) };
  await tx.db.deleteFrom("challenges").where("factorId", "=", factor.id).where("scope", "=", scope).execute();
  await tx.db
    .insertInto("challenges")
    .values({ id, factorId: factor.id, scope, channel, ...answer, expiresAt: tx.now + CODE_LIFETIME })
    .execute();
  await audit(tx, "challenge.sent", account, { factorId: factor.id, channel });
}

function hashOf(tx: Tx, challengeId: string, code: string): string {
  return tx.hash("delivered code", `${challengeId}:${code}`);
}

export function openChallenges(tx: Tx, factor: Factor, sessionId: string): Promise<Challenge[]> {
  return tx.db
    .selectFrom("challenges")
    .selectAll()
    .where("factorId", "=", factor.id)
    .where("scope", "in", [sessionId, ANY_SESSION])
    .where("expiresAt", ">", tx.now)
    .execute();
}

export function answersChallenge(tx: Tx, challenge: Challenge, code: string): boolean {
  return challenge.codeHash === hashOf(tx, challenge.id, code);
}

/** For a challenge whose code only the provider knows. */
export function askProvider(
  ctx: Context,
  { account, factor, challenge }: { account: Account; factor: Factor; challenge: Challenge },
  code: string,
): Promise<boolean> {
  const captured = ctx.sealer.open(challenge.captured ?? "", SEALED.challenges.binding(challenge));
  const recipient = recipientOf(ctx, account, factor);
  return ctx.messenger.checkCode(challenge.channel, recipient, code, JSON.parse(captured) as Record<string, string>);
}

/** False if another request has spent it first. */
export async function spendChallenge(tx: Tx, { id }: Challenge): Promise<boolean> {
  const { numDeletedRows } = await tx.db.deleteFrom("challenges").where("id", "=", id).executeTakeFirstOrThrow();
  return numDeletedRows > 0n;
}
