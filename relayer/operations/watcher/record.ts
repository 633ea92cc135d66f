import type { Selectable } from "kysely";
import type { ApprovalUse, Stretch, WalletEvent } from "../../chain/event-reader";
import { audit } from "../../core/audit";
import type { Tx } from "../../core/context";
import { holdClaimedWallet } from "../../core/factors/holds";
import { mayHaveForgotten, noteForgetting } from "../../core/forgetting";
import { lockWalletOwner } from "../../core/wallets/wallet-login";
import type { Tables } from "../../store/tables";
import { BATCH } from "../rows";

// The watcher's writes. Each may be repeated, since recent blocks are read more than once.

type Source = Pick<Selectable<Tables["chainWatches"]>, "chainId" | "authenticator">;

/** `minedBy` is given for history: a time by which the stretch had been mined. */
export async function recordStretch(
  tx: Tx,
  source: Source,
  { uses, events }: Stretch,
  minedBy = Number.MAX_SAFE_INTEGER,
): Promise<void> {
  for (let start = 0; start < uses.length; start += BATCH) {
    const wallets = await recordUses(tx, source, uses.slice(start, start + BATCH));
    if (wallets.length > 0) await noteForgottenWallets(tx, source.chainId, wallets, minedBy);
  }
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

/** Returns the wallets of those that are news. */
async function recordUses(tx: Tx, { chainId, authenticator }: Source, uses: ApprovalUse[]): Promise<string[]> {
  const added = await tx.db
    .insertInto("approvalUses")
    .values(uses.map((use) => ({ ...use, chainId, authenticator })))
    .onConflict((conflict) => conflict.doNothing())
    .returning("wallet")
    .execute();
  return [...new Set(added.map(({ wallet }) => wallet))];
}

/** A wallet that has used an approval was guarded by then. If the store does not say so, it has lost data. */
async function noteForgottenWallets(tx: Tx, chainId: number, wallets: string[], usedBy: number): Promise<void> {
  const guarded = await tx.db
    .selectFrom("wallets")
    .innerJoin("accounts", "accounts.id", "wallets.accountId")
    .select(["address", "wallets.createdAt"])
    .where("address", "in", wallets)
    .where("enrolledAt", "is not", null)
    .execute();
  const knownSince = new Map(guarded.map(({ address, createdAt }) => [address, createdAt]));
  for (const wallet of wallets.filter((address) => (knownSince.get(address) ?? Infinity) > usedBy)) {
    if (await mayHaveForgotten(tx, [wallet])) continue;
    await noteForgetting(tx, "unknown_approval", wallet);
    await audit(tx, "wallet.forgotten", {}, { wallet, chainId });
    // Someone has enrolled it before its history was read.
    const account = knownSince.has(wallet) && (await lockWalletOwner(tx, wallet));
    if (account) await holdClaimedWallet(tx, account, wallet);
  }
}
