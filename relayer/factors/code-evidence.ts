import type { Tx } from "../accounts/context";
import { Refusal } from "../common/errors";
import type { Actor } from "./actor";
import { looksLikeBackupCode, spendBackupCode } from "./backup-codes";
import { answersChallenge, askProvider, openChallenges, spendChallenge, type Challenge } from "./delivered-codes";
import { isDelivered, type Factor } from "./factor";
import { Guesses } from "./guesses";
import type { Deferral, Evidence } from "./prove";
import { spendTotpCode } from "./totp";

interface OpenChallenge {
  factor: Factor;
  challenge: Challenge;
}

/** What the relayer could find out by itself. */
type Finding = { right: Factor } | { right?: undefined; spent: boolean; forProvider: OpenChallenge[] };

function wrongCode(spent = false): Refusal {
  return spent
    ? new Refusal("invalid_code", "That code has been used. Wait for the next one.", { reason: "spent" })
    : new Refusal("invalid_code", "That code is wrong or has expired.");
}

/** A typed code of any kind: TOTP, delivered or backup. */
export function codeEvidence(typed: string): Evidence {
  const compact = typed.normalize("NFKC").replace(/[\s\p{Pd}\p{Cf}]/gu, "");
  const code = compact.toLowerCase();
  return async (tx, actor, candidates) => {
    const guesses = await Guesses.of(tx, actor);
    const wait = guesses.refusal();
    // Backup codes cannot be guessed, so they work during a wait and a guesser cannot lock the owner out.
    if (wait && !looksLikeBackupCode(code)) return wait;
    const finding = await examine(tx, actor, candidates, code);
    if (finding.right) {
      await guesses.endRun();
      return finding.right;
    }
    if (wait) return wait;
    await guesses.countWrong();
    if (finding.forProvider.length === 0) return wrongCode(finding.spent);
    return deferToProvider(actor, finding.forProvider, compact, tx.now);
  };
}

async function examine(tx: Tx, { session }: Actor, candidates: Factor[], code: string): Promise<Finding> {
  const forProvider: OpenChallenge[] = [];
  let spent = false;
  for (const factor of candidates) {
    if (looksLikeBackupCode(code)) {
      if (factor.type === "backup" && (await spendBackupCode(tx, factor, code))) return { right: factor };
    } else if (factor.type === "totp") {
      const verdict = await spendTotpCode(tx, factor, code);
      if (verdict === "right") return { right: factor };
      spent ||= verdict === "spent";
    } else if (isDelivered(factor)) {
      for (const challenge of await openChallenges(tx, factor, session.id)) {
        if (challenge.codeHash === null) forProvider.push({ factor, challenge });
        else if (answersChallenge(tx, challenge, code) && (await spendChallenge(tx, challenge)))
          return { right: factor };
      }
    }
  }
  return { spent, forProvider };
}

/** The guess is already counted as wrong, at `countedAt`. It is taken back if it is right or the provider cannot say. */
function deferToProvider({ account }: Actor, open: OpenChallenge[], code: string, countedAt: number): Deferral {
  return async (ctx) => {
    try {
      for (const asked of open) {
        if (await askProvider(ctx, { account, ...asked }, code)) return acceptedByProvider(asked, countedAt);
      }
      return () => Promise.resolve(wrongCode());
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return async (tx, actor) => {
        await (await Guesses.of(tx, actor)).takeBack(countedAt);
        return error;
      };
    }
  };
}

function acceptedByProvider({ challenge }: OpenChallenge, countedAt: number): Evidence {
  return async (tx, actor, candidates) => {
    const factor = candidates.find(({ id }) => id === challenge.factorId);
    if (!factor || !(await spendChallenge(tx, challenge))) return wrongCode(true);
    const guesses = await Guesses.of(tx, actor);
    await guesses.takeBack(countedAt);
    await guesses.endRun();
    return factor;
  };
}
