import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import type { Context } from "../context";
import { continuing, withAdmin, type Caller } from "./caller";
import { actOnUser, needOf, type ActionName, type ActionResult } from "./user-actions";

/** `account` is left out where the admin may not know who the user is. */
export type BulkResult = { id: string } & (ActionResult | { refusal: Refusal; account: Account | undefined });

/** One transaction for each user, so that a refusal spares the rest. Nothing is done until its result is asked for. */
export async function actOnUsers(
  ctx: Context,
  caller: Caller,
  name: ActionName,
  ids: string[],
): Promise<AsyncIterable<BulkResult>> {
  await withAdmin(ctx, caller, needOf(name), () => Promise.resolve());
  const { usersPerBulkAction } = ctx.settings.limits;
  if (ids.length > usersPerBulkAction) {
    throw new Refusal("too_large", `At most ${usersPerBulkAction} users at once (limits.usersPerBulkAction).`);
  }
  async function* results(): AsyncGenerator<BulkResult> {
    for (const id of ids) {
      let account: Account | undefined;
      yield await actOnUser(ctx, continuing(caller), name, id, (found) => (account = found)).then(
        (result) => ({ id, ...result }),
        (error: unknown) => {
          if (!(error instanceof Refusal) || error.code === "store_unavailable") throw error;
          return { id, refusal: error, account };
        },
      );
    }
  }
  return results();
}
