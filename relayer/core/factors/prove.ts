import { Refusal } from "../../common/errors";
import type { Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Context, Tx } from "../context";
import { withActor, type Actor } from "./actor";
import { notEnrolled, type Factor } from "./factor";

/** A judgement that needs the network or slow cryptography. It runs between transactions and says how to go on. */
export type Deferral = (ctx: Context) => Promise<Evidence>;

/**
 * Judges what a user offers against the factors that may answer. It spends what it accepts, and returns the factor.
 * A refusal is returned, not thrown, so that the count of wrong guesses is committed.
 */
export type Evidence = (tx: Tx, actor: Actor, candidates: Factor[]) => Promise<Factor | Refusal | Deferral>;

export interface Attempt<Result> {
  /** For the audit log. */
  purpose: string;
  /** A read for `candidates`, which shares the round trip that locks the account. */
  read?: (tx: Tx) => Promise<unknown>;
  /** The factors that may answer. It runs before the evidence is looked at, so what it throws costs nothing. */
  candidates(tx: Tx, actor: Actor): Factor[] | Promise<Factor[]>;
  /** Runs in the transaction that spends the evidence. */
  effect(tx: Tx, actor: Actor, factor: Factor): Promise<Result>;
}

/** The one way to prove a second factor, on every face and for every purpose. */
export async function prove<Result>(
  ctx: Context,
  session: Session,
  evidence: Evidence,
  attempt: Attempt<Result>,
): Promise<Result> {
  const { purpose } = attempt;
  const outcome = await withActor(
    ctx,
    session,
    async (tx, actor) => {
      const candidates = await attempt.candidates(tx, actor);
      if (candidates.length === 0) throw notEnrolled();
      const verdict = await evidence(tx, actor, candidates);
      if (typeof verdict === "function") return verdict;
      if (verdict instanceof Refusal) {
        await audit(tx, "attempt.failed", actor.account, { purpose, cause: verdict.reason ?? verdict.code });
        return verdict;
      }
      await audit(tx, "attempt.passed", actor.account, { purpose, factorId: verdict.id, type: verdict.type });
      return { result: await attempt.effect(tx, actor, verdict) };
    },
    attempt.read,
  );
  if (outcome instanceof Refusal) throw outcome;
  return typeof outcome === "function" ? prove(ctx, session, await outcome(ctx), attempt) : outcome.result;
}
