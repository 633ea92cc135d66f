import { findAccount } from "../accounts/account";
import { requestPasswordReset, setPasswordByTicket } from "../accounts/password-reset";
import { invalidTicket, readTicket } from "../accounts/tickets";
import type { Context } from "../context";
import { assertTrustedApp } from "./trusted-apps";

/** An app that asks on behalf of a user who cannot log in. `page` is where the browser says that it runs. */
export interface ResetCaller {
  username: string;
  appId: string;
  page: string;
}

/** Answers the same whether or not the user exists or has an address. */
export async function requestResetByUsername(ctx: Context, { username, appId, page }: ResetCaller): Promise<void> {
  assertTrustedApp(ctx.settings, appId, page);
  // A username is nobody's address, so it meets the same cap and reaches no account.
  await requestPasswordReset(ctx, (await findAccount(ctx, "username", username))?.email ?? `username ${username}`);
}

export async function resetByUsername(ctx: Context, by: ResetCaller, token: string, password: string): Promise<void> {
  assertTrustedApp(ctx.settings, by.appId, by.page);
  const { accountId } = await readTicket(ctx, ctx.clock(), token, "password_reset");
  if ((await findAccount(ctx, "username", by.username))?.id !== accountId) throw invalidTicket();
  await setPasswordByTicket(ctx, token, password);
}
