import { z } from "zod";
import { DAY } from "../../common/clock";
import { Refusal } from "../../common/errors";
import type { Account } from "./account";
import type { Organisation } from "./organisation";

export const passwordPolicySchema = z.strictObject({
  minLength: z.int().min(8).max(128),
  symbolRequired: z.boolean(),
  digitRequired: z.boolean(),
  upperCaseRequired: z.boolean(),
  lowerCaseRequired: z.boolean(),
  expirationDays: z.int().min(0).max(36500).describe("0: never"),
  maxFailedAttempts: z.int().min(0).max(1000).describe("Wrong passwords in a row until an admin must unlock. 0: never"),
});
export type PasswordPolicy = z.output<typeof passwordPolicySchema>;

const DEFAULT_POLICY: PasswordPolicy = {
  minLength: 8,
  symbolRequired: false,
  digitRequired: false,
  upperCaseRequired: false,
  lowerCaseRequired: false,
  expirationDays: 0,
  maxFailedAttempts: 10,
};

const CHARACTER_RULES = [
  ["symbolRequired", /[^\p{L}\p{N}]/u, "a symbol"],
  ["digitRequired", /[0-9]/, "a digit"],
  ["upperCaseRequired", /\p{Lu}/u, "an upper-case letter"],
  ["lowerCaseRequired", /\p{Ll}/u, "a lower-case letter"],
] as const;

export function passwordPolicyOf(organisation: Pick<Organisation, "passwordPolicy"> | undefined): PasswordPolicy {
  // Outside an organisation there is no admin to unlock an account, so only the hourly cap applies.
  if (!organisation) return { ...DEFAULT_POLICY, maxFailedAttempts: 0 };
  return { ...DEFAULT_POLICY, ...(JSON.parse(organisation.passwordPolicy) as Partial<PasswordPolicy>) };
}

/** What the password lacks, in words. */
function shortcomings(password: string, policy: PasswordPolicy): string[] {
  const missing = CHARACTER_RULES.filter(([rule, pattern]) => policy[rule] && !pattern.test(password));
  const length = [...password].length < policy.minLength ? [`at least ${policy.minLength} characters`] : [];
  return [...length, ...missing.map(([, , words]) => words)];
}

export function assertMeetsPolicy(password: string, policy: PasswordPolicy): void {
  const lacking = shortcomings(password, policy);
  if (lacking.length === 0) return;
  throw new Refusal("invalid_request", `The password needs ${lacking.join(", ")}.`, {
    field: "password",
    reason: "weak_password",
  });
}

/** Judged at each login, so a stricter policy also reaches the passwords that were set before it. */
export function mustBeChanged(account: Account, password: string, policy: PasswordPolicy, now: number): boolean {
  const expired = policy.expirationDays > 0 && now >= (account.passwordSetAt ?? 0) + policy.expirationDays * DAY;
  return account.passwordUse === "must_change" || expired || shortcomings(password, policy).length > 0;
}
