import { randomBytes } from "node:crypto";
import { getAddress, hashMessage, verifyMessage } from "ethers";
import { MINUTE, toIso } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { findWallet, type WalletKey } from "../accounts/wallets";
import { audit } from "../audit";
import { chainOf, type ApprovalContext } from "../chain-context";
import { transact, type Tx } from "../context";

const LIFETIME = 10 * MINUTE;

export interface ChallengeRequest {
  address: string;
  chainId: number;
  /** The primary wallet that `address` is about to recover. */
  recover?: string;
  /** The request's `Origin` header. */
  origin?: string;
}

export interface SignedChallenge {
  message: string;
  signature: string;
}

export interface WalletProof extends WalletKey {
  /** The chain that the message names. */
  signedOn: number;
  /** Call in the transaction that acts on the proof. */
  spend(tx: Tx): Promise<void>;
}

/** An EIP-4361 message. Only its hash is kept, and only that very text is accepted, so none is ever parsed. */
export function issueWalletChallenge(ctx: ApprovalContext, request: ChallengeRequest): Promise<string> {
  const { address, chainId, recover, origin } = request;
  chainOf(ctx, chainId);
  const { allowedOrigins, publicUrl } = ctx.settings.http;
  const uri = origin && allowedOrigins.includes(origin) ? origin : publicUrl;
  const statement = recover
    ? `Recover the wallet ${getAddress(recover)}: whoever holds this signature may enrol a new second factor for it.`
    : "Sign in for two-factor approvals. This sends no transaction.";
  return transact(ctx, async (tx) => {
    const expiresAt = tx.now + LIFETIME;
    const message = [
      `${new URL(uri).host} wants you to sign in with your Ethereum account:\n${getAddress(address)}\n`,
      `${statement}\n`,
      `URI: ${uri}`,
      "Version: 1",
      `Chain ID: ${chainId}`,
      `Nonce: ${randomBytes(16).toString("hex")}`,
      `Issued At: ${toIso(tx.now)}`,
      `Expiration Time: ${toIso(expiresAt)}`,
    ].join("\n");
    const challenge = { messageHash: tx.hash("sign-in", message), address, chainId, recover, expiresAt };
    await tx.db.insertInto("walletChallenges").values(challenge).execute();
    return message;
  });
}

/** `recover` must be what the challenge was asked for. A bad signature spends nothing: anyone can send one. */
export async function checkWalletProof(
  ctx: ApprovalContext,
  { message, signature }: SignedChallenge,
  recover: string | null = null,
): Promise<WalletProof> {
  const messageHash = ctx.hash("sign-in", message);
  const challenge = await ctx.db
    .selectFrom("walletChallenges")
    .selectAll()
    .where("messageHash", "=", messageHash)
    .executeTakeFirst();
  if (!challenge || challenge.expiresAt <= ctx.clock() || challenge.recover !== recover) throw unknownChallenge();

  const { address, chainId } = challenge;
  // ECDSA comes first: an EIP-7702 account has code, and its key counts all the same.
  const byKey = signerOf(message, signature) === address;
  if (!byKey && !(await chainOf(ctx, chainId).contractAccepts(address, hashMessage(message), signature))) {
    await transact(ctx, async (tx) => {
      await audit(tx, "signature.failed", { id: (await findWallet(tx, address))?.accountId }, { wallet: address });
    });
    throw new Refusal("invalid_credentials", `The signature is not by ${getAddress(address)}.`);
  }
  return {
    address,
    chainId: byKey ? null : chainId,
    signedOn: chainId,
    async spend({ db }) {
      const spent = await db
        .deleteFrom("walletChallenges")
        .where("messageHash", "=", messageHash)
        .executeTakeFirstOrThrow();
      if (spent.numDeletedRows === 0n) throw unknownChallenge();
    },
  };
}

function signerOf(message: string, signature: string): string | undefined {
  try {
    return verifyMessage(message, signature).toLowerCase();
  } catch {
    return undefined;
  }
}

function unknownChallenge(): Refusal {
  return new Refusal("invalid_credentials", "The message is unknown, used, expired or meant for something else.");
}
