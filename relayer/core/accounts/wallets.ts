import type { Selectable } from "kysely";
import { Refusal } from "../../common/errors";
import { prepare } from "../../store/prepare";
import type { Tables } from "../../store/tables";
import type { Context, Tx } from "../context";
import { createAccount, type Account } from "./account";

export type Wallet = Selectable<Tables["wallets"]>;

/** Whose key signed. `chainId` is set where that was checked through ERC-1271, and so holds on that chain alone. */
export interface WalletKey {
  address: string;
  chainId: number | null;
}

const EVERY_CHAIN = "*";

const selectWallet = prepare((db, { address }: { address: string }) =>
  db.selectFrom("wallets").selectAll().where("address", "=", address),
);

export async function findWallet({ db }: Pick<Context, "db">, address: string): Promise<Wallet | undefined> {
  return (await selectWallet(db, { address }))[0];
}

export async function assertOwnsWallet(source: Pick<Context, "db">, accountId: string, address: string): Promise<void> {
  if ((await findWallet(source, address))?.accountId === accountId) return;
  throw new Refusal("not_found", "This account has no such wallet.");
}

export function walletsOf({ db }: Pick<Context, "db">, accountId: string): Promise<Wallet[]> {
  return db.selectFrom("wallets").selectAll().where("accountId", "=", accountId).orderBy("createdAt").execute();
}

/** Whether the account has a wallet other than this one, or has unlinked one and so may link it again. */
export async function reachesOtherWallet(tx: Tx, { id }: Account, address: string): Promise<boolean> {
  const other = await tx.db
    .selectFrom("wallets")
    .select("address")
    .where((eb) => eb.or([eb("accountId", "=", id), eb("formerAccountId", "=", id)]))
    .where("address", "!=", address)
    .executeTakeFirst();
  return other !== undefined;
}

export async function insertWallet(tx: Tx, account: Account, address: string): Promise<void> {
  await tx.db
    .insertInto("wallets")
    .values({ address, accountId: account.id, formerAccountId: null, provedOn: "", createdAt: tx.now })
    .execute();
}

export async function updateWallet(tx: Tx, address: string, changes: Partial<Wallet>): Promise<void> {
  await tx.db.updateTable("wallets").set(changes).where("address", "=", address).execute();
}

export function isProvedOn({ provedOn }: Wallet, chainId: number | null): boolean {
  return provedOn === EVERY_CHAIN || provedOn.split(",").includes(String(chainId));
}

/** Notes that the wallet's key and a second factor of its account were shown together. */
export async function recordWalletProof(tx: Tx, account: Account, { address, chainId }: WalletKey): Promise<void> {
  const wallet = await findWallet(tx, address);
  if (wallet?.accountId !== account.id || isProvedOn(wallet, chainId)) return;
  const provedOn = chainId === null ? EVERY_CHAIN : [wallet.provedOn, chainId].filter(Boolean).join(",");
  await updateWallet(tx, address, { provedOn });
}

/**
 * A wallet that was ever guarded stays so. One that leaves its account goes to an anonymous account that counts
 * as having enrolled, and on which its key alone can therefore change nothing.
 */
export function createSuccessor(tx: Tx, { enrolledAt, holdUntil, passkeyOnly, guesses }: Account): Promise<Account> {
  return createAccount(tx, { enrolledAt, holdUntil, passkeyOnly, guesses });
}
