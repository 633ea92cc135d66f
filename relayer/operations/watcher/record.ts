import type { Selectable } from "kysely";
import type { ApprovalUse, Stretch, WalletEvent } from "../../chain/event-reader";
import { audit } from "../../core/audit";
import type { Tx } from "../../core/context";
import { noteForgetting } from "../../core/forgetting";
import type { Tables } from "../../store/tables";
import { BATCH } from "../rows";

// The watcher's writes. Each may be repeated, since recent blocks are read more than once.

type Source = Pick<Selectable<Tables["chainWatches"]>, "chainId" | "authenticator">;

export async function recordStretch(tx: Tx, source: Source, { uses, events }: Stretch): Promise<void> {
  for (let start = 0; start < uses.length; start += BATCH)
    await recordUses(tx, source, uses.slice(start, start + BATCH));
  for (const event of events) await recordEvent(tx, source, event);
}

/** Undoes all that came after a block. */
export async function forgetAfter({ db }: Tx, { chainId, authenticator }: Source, block: number): Promise<void> {
  await db
    .deleteFrom("approvalUses")
    .where((eb) => eb.and({ chainId, authenticator }))
    .where("block", ">", block)
    .execute();
  await db
    .updateTable("chainEvents")
    .set({ block: null })
    .where((eb) => eb.and({ chainId, authenticator }))
    .where("block", ">", block)
    .execute();
}

async function recordEvent({ db }: Tx, { chainId, authenticator }: Source, event: WalletEvent): Promise<void> {
  const { block, logIndex, readyAt } = event;
  await db
    .insertInto("chainEvents")
    .values({ ...event, chainId, authenticator, told: 0 })
    .onConflict((conflict) =>
      conflict.columns(["chainId", "authenticator", "id"]).doUpdateSet({ block, logIndex, readyAt }),
    )
    .execute();
}

async function recordUses(tx: Tx, { chainId, authenticator }: Source, uses: ApprovalUse[]): Promise<void> {
  const added = await tx.db
    .insertInto("approvalUses")
    .values(uses.map((use) => ({ ...use, chainId, authenticator })))
    .onConflict((conflict) => conflict.doNothing())
    .returning("wallet")
    .execute();
  if (added.length > 0) await noteUnknownWallets(tx, chainId, [...new Set(added.map(({ wallet }) => wallet))]);
}

/** A wallet that has used an approval was guarded. If the store does not say so, it has lost data. */
async function noteUnknownWallets(tx: Tx, chainId: number, wallets: string[]): Promise<void> {
  const guarded = await tx.db
    .selectFrom("wallets")
    .innerJoin("accounts", "accounts.id", "wallets.accountId")
    .select("address")
    .where("address", "in", wallets)
    .where("enrolledAt", "is not", null)
    .execute();
  for (const wallet of wallets.filter((wallet) => !guarded.some(({ address }) => address === wallet))) {
    if (await noteForgetting(tx, "unknown_approval", wallet))
      await audit(tx, "wallet.forgotten", {}, { wallet, chainId });
  }
}
