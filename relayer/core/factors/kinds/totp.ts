import { NodeCryptoPlugin } from "@otplib/plugin-crypto-node";
import { verifySync } from "@otplib/totp";
import { generateSecret, ScureBase32Plugin } from "otplib";
import { toSeconds } from "../../../common/clock";
import type { Account } from "../../accounts/account";
import type { Tx } from "../../context";
import { secretOf, updateFactor, type Factor } from "../factor";

/** RFC 6238's defaults with SHA-1: the only parameters that every authenticator app honours. */
const STEP_SECONDS = 30;
const DIGITS = 6;
/** RFC 4226 recommends 160 bits, which is also a whole number of Base32 characters. */
const SECRET_BYTES = 20;

const crypto = new NodeCryptoPlugin();
const base32 = new ScureBase32Plugin();

export function newTotpSecret(): string {
  return generateSecret({ length: SECRET_BYTES });
}

/** Built by hand because `URLSearchParams` writes a space as `+`, which several apps show as it is. */
export function totpUri(setting: string, account: Account, wallet: string | null, secret: string): string {
  // A colon parts the issuer from the name, and some apps refuse a label with two.
  const issuer = setting.replace(/\s*:\s*/g, " ").trim();
  const name = account.email ?? account.username ?? wallet ?? account.id;
  const label = `${encodeURIComponent(issuer)}:${encodeURIComponent(name)}`;
  const parameters = `algorithm=SHA1&digits=${DIGITS}&period=${STEP_SECONDS}`;
  return `otpauth://totp/${label}?secret=${secret}&issuer=${encodeURIComponent(issuer)}&${parameters}`;
}

/** Accepting a step spends it and every step before it. */
export async function spendTotpCode(tx: Tx, factor: Factor, code: string): Promise<"right" | "spent" | "wrong"> {
  if (code.length !== DIGITS || !/^\d+$/.test(code)) return "wrong";
  const result = verifySync({
    crypto,
    base32,
    secret: secretOf(tx, factor),
    token: code,
    epoch: toSeconds(tx.now),
    epochTolerance: tx.settings.totp.window * STEP_SECONDS,
  });
  if (!result.valid) return "wrong";
  if (result.timeStep <= factor.counter) return "spent";
  await updateFactor(tx, factor, { counter: result.timeStep });
  return "right";
}

/** Spends, for every account, each step that could have been accepted by now. */
export async function spendCurrentTotpSteps({ db, now, settings }: Tx): Promise<void> {
  const counter = Math.floor(toSeconds(now) / STEP_SECONDS) + settings.totp.window;
  await db.updateTable("factors").set({ counter }).where("type", "=", "totp").where("counter", "<", counter).execute();
}
