import { Refusal } from "../../common/errors";
import { notify } from "../accounts/notices/notify";
import { afterCredentialChange } from "../accounts/revocation";
import type { Session } from "../accounts/sessions";
import { assertOwnsWallet } from "../accounts/wallets";
import type { ApprovalContext } from "../chain-context";
import type { Context } from "../context";
import { withActor } from "../factors/actor";
import { authoriseStrongChange, readVerifiedActor } from "../factors/authority";
import { knownRecoveryWallet } from "./chain-state";

// An authenticator of release 0.1.0 binds a recovery wallet for good, and removing one elsewhere takes gas and the
// wallet's key. So the relayer keeps its own word on which of them may enrol.

interface Pair {
  wallet: string;
  recoveryWallet: string;
}

export async function isRevoked({ db }: Pick<Context, "db">, pair: Pair): Promise<boolean> {
  const revoked = db.selectFrom("revokedRecoveryWallets").select("wallet");
  return (await revoked.where((eb) => eb.and({ ...pair })).executeTakeFirst()) !== undefined;
}

/** Call it with the wallet's account locked. */
export async function assertNotRevoked(tx: Pick<Context, "db">, pair: Pair): Promise<void> {
  if (!(await isRevoked(tx, pair))) return;
  throw new Refusal("invalid_credentials", "The wallet's owner has revoked this recovery wallet.", {
    reason: "revoked",
  });
}

/** For every chain at once. It can be taken back, or one phished code would cost an owner her recovery for good. */
export async function allowRecoveryWallet(
  ctx: ApprovalContext,
  session: Session,
  pair: Pair,
  allowed: boolean,
): Promise<void> {
  await assertOwnsWallet(ctx, (await readVerifiedActor(ctx, session)).account.id, pair.wallet);
  if (!(await isRevoked(ctx, pair))) await assertBound(ctx, pair);
  await withActor(ctx, session, async (tx, actor) => {
    await authoriseStrongChange(tx, actor);
    await assertOwnsWallet(tx, actor.account.id, pair.wallet);
    if (allowed !== (await isRevoked(tx, pair))) return;
    if (allowed) {
      await tx.db
        .deleteFrom("revokedRecoveryWallets")
        .where((eb) => eb.and({ ...pair }))
        .execute();
    } else {
      await tx.db.insertInto("revokedRecoveryWallets").values(pair).execute();
      await afterCredentialChange(tx, actor.account, actor.session);
    }
    await notify(tx, actor.account, allowed ? "recovery.allowed" : "recovery.revoked", { ...pair }, { isNews: true });
  });
}

/** A mistyped address must not look like a revoked thief. */
async function assertBound(ctx: ApprovalContext, { wallet, recoveryWallet }: Pair): Promise<void> {
  const chains = [...ctx.chains.values()];
  const bound = await Promise.all(chains.map((chain) => knownRecoveryWallet(ctx, chain, undefined, wallet)));
  if (bound.includes(recoveryWallet)) return;
  const silent = chains[bound.indexOf(undefined)];
  if (!silent) throw new Refusal("not_found", "That is not this wallet's recovery wallet on any chain.");
  throw new Refusal("chain_unavailable", `The node of chain ${silent.settings.chainId} gave no usable answer.`);
}
