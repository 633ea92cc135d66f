import { toIso } from "../common/clock";
import type { Account } from "../core/accounts/account";
import { holdOf } from "../core/factors/holds";

/** A hold shows at every sign-in. */
export function presentHold(account: Account, now: number): { until: string } | undefined {
  const until = holdOf(account, now);
  return until === undefined ? undefined : { until: toIso(until) };
}
