import { createHash, randomBytes } from "node:crypto";
import { isIP } from "node:net";
import {
  generateAuthenticationOptions,
  generateRegistrationOptions,
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
  type AuthenticationResponseJSON,
  type AuthenticatorTransportFuture,
  type PublicKeyCredentialCreationOptionsJSON,
  type PublicKeyCredentialRequestOptionsJSON,
  type RegistrationResponseJSON,
} from "@simplewebauthn/server";
import { decodeAttestationObject, isoCBOR } from "@simplewebauthn/server/helpers";
import { MINUTE } from "../../../common/clock";
import { Refusal } from "../../../common/errors";
import type { Settings } from "../../../settings/settings";
import type { Session } from "../../accounts/sessions";
import type { Context, Tx } from "../../context";
import { withActor, type Actor } from "../actor";
import { isActive, notEnrolled, sealSecret, secretOf, updateFactor, type Factor } from "../factor";
import { Guesses } from "../guesses";
import type { Evidence } from "../prove";
import { completeIndex, findPasskeys, indexPasskey } from "./passkey-index";

export const CHALLENGE_LIFETIME = 5 * MINUTE;

/** The secret of a confirmed passkey factor. A pending one holds its registration challenge instead. */
interface Credential {
  id: string;
  publicKey: string;
  transports?: AuthenticatorTransportFuture[];
}

/** Passkeys answer to the relayer's own origin alone, which is what makes them resist phishing. */
export function relyingParty({ http }: Settings): { expectedOrigin: string; expectedRPID: string } {
  const { origin, hostname } = new URL(http.publicUrl);
  if (isIP(hostname.replace(/[[\]]/g, "")) === 0) return { expectedOrigin: origin, expectedRPID: hostname };
  throw new Refusal("invalid_request", "Browsers refuse passkeys on an IP address. http.publicUrl needs a host name.", {
    field: "type",
  });
}

function credentialOf(ctx: Pick<Context, "sealer">, factor: Factor): Credential {
  return JSON.parse(secretOf(ctx, factor)) as Credential;
}

function descriptors(ctx: Context, factors: Factor[]): Omit<Credential, "publicKey">[] {
  return factors
    .filter(({ type }) => type === "passkey")
    .map((factor) => credentialOf(ctx, factor))
    .map(({ id, transports }) => ({ id, transports }));
}

function notAccepted(): Refusal {
  return new Refusal("invalid_code", "The passkey's answer was not accepted. Try again.", { reason: "passkey" });
}

export function newRegistrationChallenge(): string {
  return randomBytes(32).toString("base64url");
}

export function registrationOptions(
  ctx: Context,
  { account, session, factors }: Actor,
  pending: Factor,
): Promise<PublicKeyCredentialCreationOptionsJSON> {
  return generateRegistrationOptions({
    rpName: ctx.settings.totp.issuer,
    rpID: relyingParty(ctx.settings).expectedRPID,
    userName: account.email ?? account.username ?? session.wallet ?? account.id,
    challenge: new Uint8Array(Buffer.from(secretOf(ctx, pending), "base64url")),
    excludeCredentials: descriptors(ctx, factors.filter(isActive)),
    authenticatorSelection: { residentKey: "preferred", userVerification: "preferred" },
  });
}

/**
 * No attestation is asked for, so one that comes is dropped unread. Checking its certificates would fetch the
 * revocation lists that they name, from addresses of the sender's choice.
 */
function withoutAttestation({ response, ...rest }: RegistrationResponseJSON): RegistrationResponseJSON {
  const sent = decodeAttestationObject(new Uint8Array(Buffer.from(response.attestationObject, "base64url")));
  const bare = new Map(
    Object.entries({ fmt: "none", attStmt: new Map<string, string>(), authData: sent.get("authData") }),
  );
  const attestationObject = Buffer.from(isoCBOR.encode(bare)).toString("base64url");
  return { ...rest, response: { ...response, attestationObject } };
}

async function checkRegistration(settings: Settings, response: RegistrationResponseJSON, expectedChallenge: string) {
  const expected = { ...relyingParty(settings), expectedChallenge, requireUserVerification: false };
  return (await verifyRegistrationResponse({ ...expected, response: withoutAttestation(response) })).registrationInfo;
}

/** The browser's answer to {@link registrationOptions}, which confirms a pending passkey. */
export function registrationEvidence(answer: object): Evidence {
  const response = answer as RegistrationResponseJSON;
  return async (tx, _actor, [pending]) => {
    if (pending?.type !== "passkey" || pending.state !== "pending") return notAccepted();
    const challenge = secretOf(tx, pending);
    return async (ctx) => {
      const registered = await checkRegistration(ctx.settings, response, challenge).catch(() => undefined);
      await completeIndex(ctx);
      return async (tx, _actor, [factor]) => {
        if (!registered || factor?.state !== "pending") return notAccepted();
        const { id, publicKey, counter, transports } = registered.credential;
        // A first factor can learn a passkey's id, and must not be able to stand in its way at sign-in.
        if ((await findPasskeys(tx, id)).length > 0) return notAccepted();
        const credential: Credential = {
          id,
          publicKey: Buffer.from(publicKey).toString("base64url"),
          transports: Array.isArray(transports) ? transports.filter((name) => typeof name === "string") : undefined,
        };
        await updateFactor(tx, factor, { counter, secret: sealSecret(tx, factor, JSON.stringify(credential)) });
        // Not every browser says whether the passkey is discoverable. One that verifies its user nearly always is.
        const isDiscoverable = response.clientExtensionResults?.credProps?.rk !== false;
        await indexPasskey(tx, factor, registered.userVerified && isDiscoverable);
        return factor;
      };
    };
  };
}

/** The passkey's new signature count, if the answer is its own to this challenge. */
export async function checkAssertion(
  ctx: Context,
  passkey: Factor,
  response: object,
  expected: { expectedChallenge: string; requireUserVerification: boolean },
): Promise<number | undefined> {
  const { id, publicKey } = credentialOf(ctx, passkey);
  const result = await verifyAuthenticationResponse({
    ...relyingParty(ctx.settings),
    ...expected,
    response: response as AuthenticationResponseJSON,
    credential: { id, publicKey: new Uint8Array(Buffer.from(publicKey, "base64url")), counter: passkey.counter },
  }).catch(() => undefined);
  return result?.verified ? result.authenticationInfo.newCounter : undefined;
}

function digestOf(subject: string): Buffer {
  return createHash("sha256").update(subject).digest();
}

/**
 * Asks for a passkey's consent to `subject`: a login, an undo, or the very calls of an approval. The challenge is 16
 * random bytes and the subject's SHA-256, and is good for that subject in this session only.
 */
export async function challengePasskey(
  ctx: Context,
  session: Session,
  subject: string,
  candidates: (tx: Tx, actor: Actor) => Factor[] | Promise<Factor[]>,
): Promise<PublicKeyCredentialRequestOptionsJSON> {
  const rpID = relyingParty(ctx.settings).expectedRPID;
  const digest = digestOf(subject);
  const challenge = Buffer.concat([randomBytes(16), digest]);
  const allowCredentials = await withActor(ctx, session, async (tx, actor) => {
    const passkeys = descriptors(ctx, await candidates(tx, actor));
    if (passkeys.length === 0) throw notEnrolled("This account has no passkey that can be used here.");
    const latest = { challenge: challenge.toString("base64url"), expiresAt: tx.now + CHALLENGE_LIFETIME };
    await tx.db
      .insertInto("passkeyChallenges")
      .values({ sessionId: session.id, subjectHash: digest.toString("hex"), ...latest })
      .onConflict((conflict) => conflict.columns(["sessionId", "subjectHash"]).doUpdateSet(latest))
      .execute();
    return passkeys;
  });
  return generateAuthenticationOptions({ rpID, allowCredentials, challenge: new Uint8Array(challenge) });
}

/** The browser's answer to {@link challengePasskey}. It cannot be guessed, so it neither waits nor counts as a guess. */
export function passkeyEvidence(response: { id: string }, subject: string): Evidence {
  return async (tx, { session }, candidates) => {
    const asked = await tx.db
      .deleteFrom("passkeyChallenges")
      .where("sessionId", "=", session.id)
      .where("subjectHash", "=", digestOf(subject).toString("hex"))
      .returningAll()
      .executeTakeFirst();
    const passkey = candidates.find((one) => one.type === "passkey" && credentialOf(tx, one).id === response.id);
    if (!asked || asked.expiresAt <= tx.now || !passkey) return notAccepted();
    return async (ctx) => {
      const expected = { expectedChallenge: asked.challenge, requireUserVerification: false };
      const counter = await checkAssertion(ctx, passkey, response, expected);
      return async (tx, actor, candidates) => {
        const factor = candidates.find((one) => one.id === passkey.id);
        if (counter === undefined || !factor) return notAccepted();
        await updateFactor(tx, factor, { counter: Math.max(factor.counter, counter) });
        // An instance of release 0.1.0 may have added it during an upgrade.
        if (subject === "verify") await indexPasskey(tx, factor);
        await (await Guesses.of(tx, actor)).endRun();
        return factor;
      };
    };
  };
}
