import type { Selectable } from "kysely";
import { SECOND } from "../../common/clock";
import type { Account } from "../../core/accounts/account";
import { notify } from "../../core/accounts/notices/notify";
import { transact, type Context, type Tx } from "../../core/context";
import { lockWalletOwner } from "../../core/wallets/wallet-login";
import type { Tables } from "../../store/tables";
import { BATCH } from "../rows";

type Event = Omit<Selectable<Tables["chainEvents"]>, "call">;

/** Tells of the recorded events that nobody has told of, each in the transaction that marks it as told. */
export async function tellOwners(ctx: Context, chainId: number, signal: AbortSignal): Promise<void> {
  const untold = ctx.db
    .selectFrom("chainEvents")
    .select(["chainId", "authenticator", "id"])
    .where("chainId", "=", chainId)
    .where((eb) => eb("told", "=", eb.lit(0)))
    .where("block", "is not", null)
    .orderBy("block")
    .orderBy("logIndex")
    .limit(BATCH);
  for (let keys; !signal.aborted && (keys = await untold.execute()).length > 0;) {
    for (const key of keys) await transact(ctx, (tx) => tellOnce(tx, key));
  }
}

async function tellOnce(tx: Tx, key: Pick<Event, "chainId" | "authenticator" | "id">): Promise<void> {
  const event = await tx.db
    .updateTable("chainEvents")
    .set({ told: 1 })
    .where((eb) => eb.and({ ...key, told: 0 }))
    .returningAll()
    .executeTakeFirst();
  const account = event && (await lockWalletOwner(tx, event.wallet));
  if (event && account) await tell(tx, account, event);
}

function tell(tx: Tx, account: Account, event: Event): Promise<void> {
  const { kind, wallet, chainId, transactionHash, subject, readyAt } = event;
  const details = { wallet, chainId, transactionHash };
  switch (kind) {
    case "recovery.bound":
      // Each takes an approval, so nobody can flood her with these.
      return notify(tx, account, kind, { ...details, recoveryWallet: subject }, { isNews: true });
    case "escape.announced":
      return notify(tx, account, kind, { ...details, readyAt: Number(readyAt) * SECOND });
    default:
      return notify(tx, account, kind, details);
  }
}
