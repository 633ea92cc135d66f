import type { ExpressionBuilder, Selectable } from "kysely";
import type { Chain } from "../../chain/chain";
import { SECOND } from "../../common/clock";
import type { Tables } from "../../store/tables";
import type { Context } from "../context";

// What the chain watcher has stored, as a wallet's owner needs it.

export type Watch = Selectable<Tables["chainWatches"]>;
type Reader = Pick<Context, "db">;

/** A thief may announce any number. One step voids them all, so the soonest are enough. */
const SHOWN_ESCAPES = 20;

export interface PendingEscape {
  id: string;
  transactionHash: string;
  call: { to: string; caller: string; value: bigint; data: string };
  readyAt: number;
  lapsesAt: number;
  ready: boolean;
}

export async function findWatch({ db }: Reader, chain: Chain): Promise<Watch | undefined> {
  const { chainId, authenticator } = chain.settings;
  const watches = db.selectFrom("chainWatches").selectAll();
  // A check that finds nothing new writes nothing. Taken first, it cannot be later than the row.
  const { checkedAt } = chain;
  const watch = await watches.where((eb) => eb.and({ chainId, authenticator })).executeTakeFirst();
  return watch?.checkedAt ? { ...watch, checkedAt: Math.max(watch.checkedAt, checkedAt) } : watch;
}

/** Null if it has none. Where the stored events cannot say, the node is asked; undefined if that fails too. */
export async function knownRecoveryWallet(
  ctx: Reader,
  chain: Chain,
  watch: Watch | undefined,
  wallet: string,
): Promise<string | null | undefined> {
  const last = await eventsOf(ctx, chain.settings, wallet)
    .select(["kind", "subject"])
    .where("kind", "in", ["recovery.bound", "recovery.removed"])
    .orderBy("block", "desc")
    .orderBy("logIndex", "desc")
    .limit(1)
    .executeTakeFirst();
  if (last) return last.kind === "recovery.bound" ? last.subject : null;
  if (watch?.complete) return null;
  return chain.recoveryWalletOf(wallet).then(
    (bound) => bound ?? null,
    () => undefined,
  );
}

/** Those that are waiting or ready, the soonest first. */
export async function pendingEscapes(
  ctx: Reader,
  watch: Watch | undefined,
  wallet: string,
): Promise<{ escapes: PendingEscape[]; escapeCount: number }> {
  if (!watch) return { escapes: [], escapeCount: 0 };
  const { headTime, escapeWindow } = watch;
  const pending = eventsOf(ctx, watch, wallet)
    .where("kind", "=", "escape.announced")
    .where("readyAt", ">", headTime - escapeWindow)
    .where((eb) => eb.not(eb.exists(later(eb, "recovery.removed"))))
    .where((eb) => eb.not(eb.exists(later(eb, "escape.used").whereRef("later.subject", "=", "chainEvents.subject"))));
  const soonest = pending.selectAll().orderBy("readyAt").orderBy("logIndex").limit(SHOWN_ESCAPES);
  const rows = await soonest.execute();
  const counted = rows.length === SHOWN_ESCAPES && pending.select((eb) => eb.fn.countAll<number>().as("count"));
  const escapes = rows.map(({ subject: id, transactionHash, ...row }) => {
    const call = JSON.parse(String(row.call)) as Record<keyof PendingEscape["call"], string>;
    const readyAt = Number(row.readyAt);
    const times = { readyAt: readyAt * SECOND, lapsesAt: (readyAt + escapeWindow) * SECOND };
    return { id, transactionHash, call: { ...call, value: BigInt(call.value) }, ...times, ready: readyAt <= headTime };
  });
  return { escapes, escapeCount: counted ? (await counted.executeTakeFirstOrThrow()).count : rows.length };
}

function eventsOf(
  { db }: Reader,
  { chainId, authenticator }: Pick<Watch, "chainId" | "authenticator">,
  wallet: string,
) {
  return db
    .selectFrom("chainEvents")
    .where((eb) => eb.and({ wallet, chainId, authenticator }))
    .where("block", "is not", null);
}

/** The same wallet's events of a kind that came after the one at hand. */
function later(eb: ExpressionBuilder<Tables, "chainEvents">, kind: Tables["chainEvents"]["kind"]) {
  return eb
    .selectFrom("chainEvents as later")
    .select("later.id")
    .whereRef("later.wallet", "=", "chainEvents.wallet")
    .where("later.kind", "=", kind)
    .whereRef("later.chainId", "=", "chainEvents.chainId")
    .whereRef("later.authenticator", "=", "chainEvents.authenticator")
    .where(({ eb, refTuple }) =>
      eb(refTuple("later.block", "later.logIndex"), ">", refTuple("chainEvents.block", "chainEvents.logIndex")),
    );
}
