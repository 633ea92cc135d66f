import { Refusal } from "../../common/errors";
import { notify } from "../accounts/notices/notify";
import type { Tx } from "../context";
import type { Actor } from "./actor";
import { isStrong } from "./authority";
import { isDelivered, type Factor } from "./factor";
import { Guesses } from "./guesses";
import { looksLikeBackupCode, spendBackupCode } from "./kinds/backup-codes";
import { answersChallenge, askProvider, openChallenges, spendChallenge, type Challenge } from "./kinds/delivered-codes";
import { spendTotpCode } from "./kinds/totp";
import type { Deferral, Evidence } from "./prove";
import { compactCode } from "./typed-code";

interface OpenChallenge {
  factor: Factor;
  challenge: Challenge;
}

/** What the relayer could find out by itself. */
type Finding = { right: Factor } | Miss;

interface Miss {
  right?: undefined;
  spent: boolean;
  /** Whether the code was compared with any secret, so that the guesser has learnt something. */
  judged: boolean;
  forProvider: OpenChallenge[];
}

function wrongCode(spent = false): Refusal {
  return spent
    ? new Refusal("invalid_code", "That code has been used. Wait for the next one.", { reason: "spent" })
    : new Refusal("invalid_code", "That code is wrong or has expired.");
}

/** A typed code of any kind: TOTP, delivered or backup. */
export function codeEvidence(typed: string): Evidence {
  const compact = compactCode(typed);
  const code = compact.toLowerCase();
  return async (tx, actor, candidates) => {
    const guesses = await Guesses.of(tx, actor);
    const open = candidates.filter((factor) => !guesses.refusal(factor));
    // Backup codes cannot be guessed, so they work during a wait and a guesser cannot lock the owner out.
    const finding = await examine(tx, actor, looksLikeBackupCode(code) ? candidates : open, code);
    if (finding.right) {
      await guesses.endRun();
      return finding.right;
    }
    if (open.length === 0) return guesses.refusal(candidates.at(-1) as Factor) as Refusal;
    // Mistakes in setting up a factor are no sign of a thief.
    const alarms = (await guesses.countWrong()) && candidates.some(({ state }) => state !== "pending");
    const refuse: Evidence = async (tx, { account }) => {
      if (alarms) await notify(tx, account, "codes.guessed", {});
      return wrongCode(finding.spent && finding.forProvider.length === 0);
    };
    if (finding.forProvider.length === 0) return refuse(tx, actor, candidates);
    return deferToProvider(actor, finding, { code: compact, countedAt: tx.now }, refuse);
  };
}

async function examine(tx: Tx, { session, account }: Actor, candidates: Factor[], code: string): Promise<Finding> {
  const forProvider: OpenChallenge[] = [];
  let spent = false;
  let judged = false;
  // Strong factors come last, or each right code of an intruder's own factor would be an uncounted guess at them.
  const strength = (factor: Factor): number => Number(isStrong(tx, account, factor));
  for (const factor of [...candidates].sort((one, other) => strength(one) - strength(other))) {
    if (looksLikeBackupCode(code)) {
      if (factor.type === "backup" && (await spendBackupCode(tx, factor, code))) return { right: factor };
    } else if (factor.type === "totp") {
      const verdict = await spendTotpCode(tx, factor, code);
      if (verdict === "right") return { right: factor };
      spent ||= verdict === "spent";
      judged = true;
    } else if (isDelivered(factor)) {
      for (const challenge of await openChallenges(tx, factor, session.id)) {
        judged ||= challenge.codeHash !== null;
        if (challenge.codeHash === null) forProvider.push({ factor, challenge });
        else if (answersChallenge(tx, challenge, code) && (await spendChallenge(tx, challenge)))
          return { right: factor };
      }
    }
  }
  return { spent, judged, forProvider };
}

/** The guess is already counted as wrong, at `countedAt`. It is taken back if it is right or nobody has judged it. */
function deferToProvider(
  { account }: Actor,
  { forProvider, judged }: Miss,
  { code, countedAt }: { code: string; countedAt: number },
  refuse: Evidence,
): Deferral {
  return async (ctx) => {
    try {
      for (const asked of forProvider) {
        if (await askProvider(ctx, { account, ...asked }, code)) return acceptedByProvider(asked, countedAt);
      }
      return refuse;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return async (tx, actor) => {
        if (!judged) await (await Guesses.of(tx, actor)).takeBack(countedAt);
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
