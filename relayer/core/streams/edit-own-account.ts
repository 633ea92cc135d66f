import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import { editAccount, type AccountEdits } from "../changes/edit-account";
import { readVerifiedActor } from "../factors/authority";
import type { Caller, ProfileContext } from "./context";
import { checkField } from "./field-rules";

/** An account with a username has the operator's fields, so their rules for its address hold on every face. */
export async function editOwnAccount(ctx: ProfileContext, caller: Caller, edits: AccountEdits): Promise<Account> {
  const { session, ip } = caller;
  const field = ctx.profile.streams.fields.find(({ key }) => key === "email");
  if (field && edits.email !== undefined) {
    const { account } = await readVerifiedActor(ctx, session);
    if ((account.username ?? edits.username) !== undefined && edits.email !== account.email) {
      if (!field.isEditable && account.email !== null) {
        throw new Refusal("conflict", "The email address cannot be changed on this server.", { field: "email" });
      }
      checkField(ctx, { ip, accountId: account.id }, field, edits.email);
    }
  }
  return editAccount(ctx, session, edits);
}
