import { sql } from "kysely";
import { Refusal } from "../../common/errors";
import { addFactor, pendingTotpSetup } from "../changes/add-factor";
import { confirmFactor } from "../changes/confirm-factor";
import { removeAllFactors, resetFactors } from "../changes/remove-factors";
import type { Context } from "../context";
import { readActor } from "../factors/actor";
import { codeEvidence } from "../factors/code-evidence";
import { factorsOf, isActive, type Factor } from "../factors/factor";
import { leniencyOf, readAdmin, signedBy, withUser, type SignedIn } from "./caller";
import { sha256 } from "./user-detail";

// An admin's own authenticator, and turning another admin's factors off, as Teamwire's API offers them.

/** Returns the id of the pending factor. */
export async function beginTotpSetup(ctx: Context, caller: SignedIn): Promise<number> {
  await readAdmin(ctx, caller, "setUpOwnFactor");
  return (await addFactor(ctx, caller.session, { type: "totp" }, leniencyOf(caller))).factor.id;
}

export async function totpSetupUri(ctx: Context, caller: SignedIn, factorId: number): Promise<string> {
  await readAdmin(ctx, caller, "setUpOwnFactor");
  const setup = pendingTotpSetup(ctx, await readActor(ctx, caller.session), factorId);
  if (!setup) throw new Refusal("not_found", "This session is not setting up that authenticator.");
  return setup.uri;
}

/** Completes the set-up that this session began last. */
export async function completeTotpSetup(ctx: Context, caller: SignedIn, code: string): Promise<void> {
  await readAdmin(ctx, caller, "setUpOwnFactor");
  const { session, factors } = await readActor(ctx, caller.session);
  const begun = factors.filter((one) => one.type === "totp" && one.state === "pending" && one.sessionId === session.id);
  const latest = begun.at(-1);
  if (!latest) throw new Refusal("invalid_code", "No set-up is under way. Ask for a new QR code.");
  await confirmFactor(ctx, session, latest.id, codeEvidence(code));
}

function assertEnrolled(factors: Factor[]): void {
  if (!factors.some(isActive)) throw new Refusal("conflict", "Two-factor authentication is already off.");
}

/** For the admin whose address has this SHA-256, or else for the caller. */
export async function turnOffFactors(ctx: Context, caller: SignedIn, emailHash?: string): Promise<void> {
  await readAdmin(ctx, caller, "removeOwnFactors");
  const { account, factors } = await readActor(ctx, caller.session);
  if (emailHash === undefined || emailHash === sha256(account.email ?? "")) {
    assertEnrolled(factors);
    return removeAllFactors(ctx, caller.session, leniencyOf(caller));
  }
  await readAdmin(ctx, caller, "controlAdmins");
  await withUser(ctx, caller, "controlAdmins", await idOfAdmin(ctx, emailHash), async (tx, { admin, user }) => {
    assertEnrolled(await factorsOf(tx, user.id, tx.now));
    await resetFactors(tx, user, signedBy(admin));
  });
}

async function idOfAdmin({ db }: Context, emailHash: string): Promise<string> {
  const admins = await db.selectFrom("accounts").select(["id", "email"]).where("role", "<>", sql.lit("user")).execute();
  const found = admins.find(({ email }) => email !== null && sha256(email) === emailHash);
  if (!found) throw new Refusal("not_found", "There is no such admin.");
  return found.id;
}
