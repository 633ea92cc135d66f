import { audit } from "../audit";
import { spend } from "../caps";
import { transact, type Context, type Tx } from "../context";
import { assertCanMail, queueMail } from "../outbox";
import { accountReadingMailAt, earlierEmailOf, findAccount, updateAccount, withAccount, type Account } from "./account";
import { assertUsable, organisationOf } from "./organisation";
import { hashNewPassword, setPassword } from "./passwords";
import { invalidTicket, issueTicket, portalLink, readTicket, type Purpose } from "./tickets";
import { walletsOf } from "./wallets";

const SETS_PASSWORD: Purpose[] = ["password_reset", "invitation", "registration"];

/** Answers the same whether or not the address has an account. */
export function requestPasswordReset(ctx: Context, email: string): Promise<void> {
  return transact(ctx, async (tx) => {
    assertCanMail(tx);
    await spend(tx, ["mailsPerAddressPerHour", email]);
    const account = await accountReadingMailAt(tx, email);
    if (account?.state === "enabled") await mailResetLink(tx, account, email);
  });
}

export async function mailResetLink(tx: Tx, account: Account, email: string): Promise<void> {
  const { token } = await issueTicket(tx, account, "password_reset", email);
  const text =
    `To choose a new password, open this link within an hour:\n\n${portalLink(tx, "set-password", token)}\n\n` +
    "If you ignore this mail, nothing changes.";
  await queueMail(tx, [{ to: email, subject: `${tx.settings.totp.issuer}: reset your password`, text }]);
  await audit(tx, "password.reset_requested", account);
}

/** Redeems a reset link, an invitation or a registration token. It opens no session, so no second factor is skipped. */
export async function setPasswordByTicket(ctx: Context, token: string, password: string): Promise<Account> {
  const { accountId } = await readTicket(ctx, ctx.clock(), token, ...SETS_PASSWORD);
  const found = await findAccount(ctx, "id", accountId);
  if (!found) throw invalidTicket();
  const hash = await hashNewPassword(ctx, found, password);

  return withAccount(ctx, accountId, async (tx, account) => {
    const { purpose, subject } = await readTicket(tx, tx.now, token, ...SETS_PASSWORD);
    if (subject !== null && subject !== account.email && subject !== earlierEmailOf(account, tx.now)) {
      throw invalidTicket();
    }
    assertUsable(account, await organisationOf(tx, account));
    // Whoever typed the address in may still hold the account's other credentials, and need not be its reader.
    const noOtherWayIn = account.enrolledAt === null && (await walletsOf(tx, account.id)).length === 0;
    if (subject !== null && subject === account.email && (purpose !== "password_reset" || noOtherWayIn)) {
      await updateAccount(tx, account, { emailConfirmed: 1 });
    }
    await setPassword(tx, account, { hash });
    await audit(tx, "password.set", account, { by: purpose });
    return account;
  });
}
