import type { Selectable } from "kysely";
import { Refusal } from "../../common/errors";
import { prepare } from "../../store/prepare";
import type { Db, Tables } from "../../store/tables";
import type { Context, Tx } from "../context";
import { createAccount, type Account } from "./account";

type WalletRow = Selectable<Tables["wallets"]>;
type Restrictions = Omit<Tables["walletRestrictions"], "address">;
export type Wallet = WalletRow & Restrictions;

/** Whose key signed. `chainId` is set where that was checked through ERC-1271, and so holds on that chain alone. */
export interface WalletKey {
  address: string;
  chainId: number | null;
}

const EVERY_CHAIN = "*";

const everyWallet = (db: Db) =>
  db
    .selectFrom("wallets")
    .leftJoin("walletRestrictions", "walletRestrictions.address", "wallets.address")
    .selectAll("wallets")
    .select(["stolenAt", "claimedUntil"]);

const selectWallet = prepare((db, { address }: { address: string }) =>
  everyWallet(db).where("wallets.address", "=", address),
);

export async function findWallet({ db }: Pick<Context, "db">, address: string): Promise<Wallet | undefined> {
  return (await selectWallet(db, { address }))[0];
}

export async function assertOwnsWallet(source: Pick<Context, "db">, accountId: string, address: string): Promise<void> {
  if ((await findWallet(source, address))?.accountId === accountId) return;
  throw new Refusal("not_found", "This account has no such wallet.");
}

export function walletsOf({ db }: Pick<Context, "db">, accountId: string): Promise<Wallet[]> {
  return everyWallet(db).where("accountId", "=", accountId).orderBy("createdAt").execute();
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

export async function updateWallet(tx: Tx, address: string, changes: Partial<WalletRow>): Promise<void> {
  await tx.db.updateTable("wallets").set(changes).where("address", "=", address).execute();
}

export async function restrictWallet(tx: Tx, address: string, changes: Partial<Restrictions>): Promise<void> {
  await tx.db
    .insertInto("walletRestrictions")
    .values({ address, ...changes })
    .onConflict((conflict) => conflict.column("address").doUpdateSet(changes))
    .execute();
}

/** Call with the wallet's account locked, wherever its key is about to count. */
export async function assertKeyNotStolen(tx: Tx, address: string): Promise<void> {
  if (((await findWallet(tx, address))?.stolenAt ?? null) === null) return;
  throw new Refusal("invalid_credentials", "This wallet's key was reported stolen. Sign in another way.", {
    reason: "key_stolen",
  });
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
