import { getAddress } from "ethers";

interface OnChain {
  wallet: string;
  chainId: number;
}

/** What each kind of notice needs to be told. A kind is also an action in the audit log. */
export interface NoticeDetails {
  "session.new_place": { method: string; ip: string | undefined };
  "codes.guessed": object;
  "factor.added": { type: string };
  "factor.removed": { type: string };
  "factors.reset": object;
  "password.changed": object;
  "email.changed": object;
  "account.passkey_only": { enabled: boolean };
  "account.deleted": object;
  "wallet.linked": { wallet: string };
  "wallet.unlinked": { wallet: string };
  "wallet.transferred": { wallet: string };
  "wallet.sign_in": { wallet: string; allowed: boolean };
  "wallet.claimed": { wallet: string; until: number };
  "hold.started": { until: number; added: boolean };
  "hold.undone": object;
  "recovery.started": OnChain;
  "recovery.bound": OnChain & { recoveryWallet: string };
  "recovery.removed": OnChain;
  "recovery.revoked": { wallet: string; recoveryWallet: string };
  "recovery.allowed": { wallet: string; recoveryWallet: string };
  "escape.announced": OnChain & { readyAt: number };
  "escape.used": OnChain;
}
export type NoticeKind = keyof NoticeDetails;

export interface Wording {
  subject: string;
  /** What happened, and what to do next. It holds no text that an intruder can choose. */
  text: string;
  /** The portal's page on which to do it. */
  page: string;
  /** Funds may be about to move, so no cap that other accounts share applies. */
  grave?: true;
  /** Another kind, whose cap this one shares. */
  cappedWith?: NoticeKind;
}

const FIRST_FACTORS: Partial<Record<string, string>> = {
  wallet: "your wallet's key",
  password: "your password",
  passkey: "a passkey",
  recovery: "your recovery wallet",
};

const when = (time: number): string => new Date(time).toUTCString();
const where = ({ wallet, chainId }: OnChain): string => `${getAddress(wallet)} on chain ${chainId}`;

function change(subject: string, sentence: string): Wording {
  return { subject, text: `${sentence} If this was not you, sign in and secure your account:`, page: "stolen" };
}

function grave(subject: string, text: string): Wording {
  return { subject, text, page: "wallets", grave: true };
}

export const WORDINGS: { [Kind in NoticeKind]: (details: NoticeDetails[Kind]) => Wording } = {
  "session.new_place": ({ method, ip }) =>
    change(
      "a sign-in from somewhere new",
      `Someone signed in with ${FIRST_FACTORS[method]} from a new browser or address${ip ? ` (${ip})` : ""}.`,
    ),
  "codes.guessed": () =>
    change("wrong codes were entered", "Someone who has your wallet's key or password keeps entering wrong codes."),
  "factor.added": ({ type }) => change("a second factor was added", `A second factor (${type}) was added.`),
  "factor.removed": ({ type }) => change("a second factor was removed", `A second factor (${type}) was removed.`),
  "factors.reset": () => ({
    subject: "your second factors were reset",
    text: "An admin or a platform removed your second factors. Sign in now and add one, before someone else does:",
    page: "security",
  }),
  "password.changed": () => change("your password was changed", "Your password was changed or turned off."),
  "email.changed": () => change("your email address was changed", "Your account's email address was changed."),
  "account.passkey_only": ({ enabled }) =>
    change("passkey-only mode was changed", `Approving by passkey only was turned ${enabled ? "on" : "off"}.`),
  "account.deleted": () => change("your account was deleted", "Your account was deleted. Its wallets stay guarded."),
  "wallet.linked": ({ wallet }) => change("a wallet was linked", `${getAddress(wallet)} can now sign in as you.`),
  "wallet.unlinked": ({ wallet }) => change("a wallet was unlinked", `${getAddress(wallet)} has left your account.`),
  "wallet.transferred": ({ wallet }) =>
    change("a wallet has moved", `${getAddress(wallet)} has moved to another account.`),
  "wallet.sign_in": ({ wallet, allowed }) =>
    allowed
      ? change("a key may sign in again", `The key of ${getAddress(wallet)} may sign in again.`)
      : change("a key was shut out", `The key of ${getAddress(wallet)} was reported stolen and no longer signs in.`),
  "wallet.claimed": ({ wallet, until }) =>
    grave(
      "a wallet is on hold",
      `The relayer may have lost its record of ${getAddress(wallet)}, so it is on hold until ${when(until)}. ` +
        "If you did not just enrol or link it, use its recovery wallet or ask the operator:",
    ),
  "hold.started": ({ until, added }) =>
    grave(
      added ? "a second factor was added, and is on hold" : "your second factors were replaced, and are on hold",
      `Your account's second factors have changed. Any wallets that it has are on hold until ${when(until)}. ` +
        "If this was not you, sign in and undo it with a factor that you had before:",
    ),
  "hold.undone": () => ({
    ...grave("a change of factors was undone", "Your earlier second factors are back. If this was not you, sign in:"),
    cappedWith: "hold.started",
  }),
  "recovery.started": (details) =>
    grave(
      "your recovery wallet was used",
      `The recovery wallet of ${where(details)} has signed in, and may add a factor. If this was not you, revoke it:`,
    ),
  "recovery.bound": (details) =>
    grave(
      "a recovery wallet was bound",
      `${getAddress(details.recoveryWallet)} is now the recovery wallet of ${where(details)}. ` +
        "If this was not you, revoke and remove it:",
    ),
  "recovery.removed": (details) =>
    grave("a recovery wallet was removed", `${where(details)} has no recovery wallet any more. Bind one:`),
  "recovery.revoked": ({ wallet, recoveryWallet }) =>
    grave(
      "a recovery wallet was revoked",
      `${getAddress(recoveryWallet)} can no longer enrol a factor for ${getAddress(wallet)}. Remove it on chain too:`,
    ),
  "recovery.allowed": ({ wallet, recoveryWallet }) =>
    grave(
      "a recovery wallet may enrol again",
      `${getAddress(recoveryWallet)} can again enrol a factor for ${getAddress(wallet)}. If this was not you, revoke it:`,
    ),
  "escape.announced": (details) =>
    grave(
      "an escape was announced",
      `The recovery wallet of ${where(details)} has announced a call that needs no second factor from ` +
        `${when(details.readyAt)}. If this was not you, remove the recovery wallet before then:`,
    ),
  "escape.used": (details) =>
    grave(
      "an escape was used",
      `${where(details)} has made a call without a second factor. If this was not you, move what is left:`,
    ),
};
