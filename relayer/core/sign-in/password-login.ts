import { flag } from "../../store/tables";
import { createAccount, findAccount, updateAccount, type Account, type NewAccount } from "../accounts/account";
import { organisationOf } from "../accounts/organisation";
import { mustBeChanged, passwordPolicyOf } from "../accounts/password-policy";
import { hashNewPassword, withPassword } from "../accounts/passwords";
import { passwordChangeRequired, type OpenedSession } from "../accounts/sessions";
import { audit } from "../audit";
import { spendSignUp } from "../caps";
import { mailConfirmationLink } from "../changes/email";
import { transact, type Context, type Tx } from "../context";
import { openSession, type LoginOptions } from "./open-session";
import { isVouchedFor, type Vouchers } from "./vouchers";

export type PasswordCredentials = ({ email: string } | { username: string }) & { password: string };

export interface PasswordLoginOptions extends LoginOptions, Vouchers {
  /** Which accounts this face knows. The others are treated as if they did not exist. */
  reaches?(account: Account): boolean;
  /** Whether the face has a route to change a password. Without one, a password that must be changed is refused. */
  canChangePassword?: boolean;
}

export async function logInWithPassword(
  ctx: Context,
  credentials: PasswordCredentials,
  options: PasswordLoginOptions = {},
): Promise<OpenedSession> {
  const { password } = credentials;
  const [by, name] =
    "email" in credentials ? ["email" as const, credentials.email] : ["username" as const, credentials.username];
  const found = await findAccount(ctx, by, name);
  const reached = found && (options.reaches?.(found) ?? true) ? found : undefined;
  const vouched = await isVouchedFor(ctx, reached, options);

  return withPassword(ctx, { account: reached, name, password, vouched }, async (tx, account) => {
    const oneTime = account.passwordUse === "once";
    const stale = mustBeChanged(account, password, passwordPolicyOf(await organisationOf(tx, account)), tx.now);
    const mustChangePassword = flag(options.canChangePassword && (stale || oneTime));
    const opened = await openSession(tx, account, { method: "password", mustChangePassword }, options);
    if (stale && !options.canChangePassword) throw passwordChangeRequired();
    if (oneTime) await updateAccount(tx, account, { passwordHash: null, passwordUse: "normal" });
    return opened;
  });
}

export interface SignUp extends Pick<NewAccount, "email" | "username" | "language"> {
  password: string;
  ip: string;
}

/** Creates an account outside any organisation. `alongside` stores what else must stand or fall with it. */
export async function signUp(
  ctx: Context,
  { password, ip, ...fields }: SignUp,
  options: LoginOptions & { alongside?(tx: Tx, account: Account): Promise<void> } = {},
): Promise<OpenedSession> {
  const passwordHash = await hashNewPassword(ctx, { organisationId: null }, password);
  return transact(ctx, async (tx) => {
    await spendSignUp(tx, ip);
    const account = await createAccount(tx, { ...fields, passwordHash, passwordSetAt: tx.now });
    await options.alongside?.(tx, account);
    await audit(tx, "account.created", account);
    await mailConfirmationLink(tx, account);
    return openSession(tx, account, { method: "password" }, options);
  });
}
