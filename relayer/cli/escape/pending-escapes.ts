import type { Escape } from "../../../sdk/protocol/escape";
import { isPending, type Authenticator, type Standing } from "./authenticator";

/** The wallet's escapes that are waiting or ready, oldest first. */
export async function pendingEscapes(authenticator: Authenticator, wallet: string): Promise<(Escape & Standing)[]> {
  const pending = [];
  for await (const { readyAt, escape } of announcements(authenticator, wallet)) {
    const standing = await authenticator.standingOf(escape);
    // Another time belongs to a later announcement of the same call.
    if (isPending(standing) && "readyAt" in standing && standing.readyAt === readyAt)
      pending.push({ ...escape, ...standing });
  }
  return pending;
}

async function* announcements(authenticator: Authenticator, wallet: string) {
  const { contract, delay, window } = authenticator;
  const latest = await authenticator.block("latest");
  let from = await firstBlockFrom(authenticator, latest.timestamp - delay - window, latest.number);
  let span = latest.number - from + 1;
  while (from <= latest.number) {
    const to = Math.min(from + span - 1, latest.number);
    // Nodes limit the range of a query, each in its own words.
    const logs = await contract.queryFilter(contract.filters.EscapeAnnounced(wallet), from, to).catch((error) => {
      if (span === 1) throw error;
      span = Math.ceil(span / 2);
    });
    if (!logs) continue;
    for (const { primaryWallet, caller, target, value, call, readyAt } of logs.map(({ args }) => args)) {
      yield { escape: { primaryWallet, caller, target, value, call }, readyAt: Number(readyAt) };
    }
    from = to + 1;
  }
}

/** Steps back from the head before it bisects, so that a node without old blocks will do. */
async function firstBlockFrom(authenticator: Authenticator, time: number, head: number): Promise<number> {
  const isEarlier = async (number: number) => (await authenticator.block(number)).timestamp < time;
  let [low, high] = [head, head];
  for (let step = 1; low > 0 && !(await isEarlier(low)); step *= 2) [low, high] = [Math.max(0, low - step), low];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (await isEarlier(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
