import { Refusal } from "../../common/errors";
import { assertIdentifiersFree, updateAccount, type Account } from "../accounts/account";
import type { Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Context } from "../context";
import { withActor } from "../factors/actor";
import { authoriseChange } from "../factors/authority";
import { authoriseLastingChange } from "../factors/resets";
import { changeEmail } from "./email";

export interface AccountEdits {
  email?: string;
  /** Can be added but not changed: it is part of the URL of the user's Pryv API. */
  username?: string;
  language?: string;
}

/** The owner's own changes, all or none. */
export function editAccount(
  ctx: Context,
  session: Session,
  { email, username, language }: AccountEdits,
): Promise<Account> {
  return withActor(ctx, session, async (tx, actor) => {
    const { account } = actor;
    await authoriseChange(tx, actor);
    if (username !== undefined && username !== account.username) {
      if (account.username !== null)
        throw new Refusal("conflict", "A username cannot be changed.", { field: "username" });
      await authoriseLastingChange(tx, actor);
      await assertIdentifiersFree(tx, { username });
      await updateAccount(tx, account, { username });
    }
    if (language !== undefined) await updateAccount(tx, account, { language });
    if (email !== undefined) await changeEmail(tx, actor, email);
    await audit(tx, "account.edited", account);
    return account;
  });
}
