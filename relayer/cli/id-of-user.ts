import { SetupError } from "../common/errors";
import { address, withAsciiDomain } from "../common/fields";
import { findAccount } from "../core/accounts/account";
import { findWallet } from "../core/accounts/wallets";
import type { Context } from "../core/context";

export async function idOfUser(ctx: Context, typed: string): Promise<string> {
  const name = typed.trim().toLowerCase();
  const id = address.safeParse(name).success
    ? (await findWallet(ctx, name))?.accountId
    : (
        (await findAccount(ctx, name.includes("@") ? "email" : "username", withAsciiDomain(name))) ??
        (await findAccount(ctx, "id", name))
      )?.id;
  if (id === undefined) throw new SetupError(`There is no user ${typed}.`);
  return id;
}
