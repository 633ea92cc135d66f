import type { RequestHandler } from "express";
import { MINUTE, secondsUntil, type Clock } from "../common/clock";
import { Refusal } from "../common/errors";
import { clientAddress } from "./request";

/** Beyond this many addresses in a minute, new ones go uncounted: the limit must not become the way to fill memory. */
const MAX_ADDRESSES = 100_000;

/** Sheds load before it reaches the store, so it counts in memory. No security rule rests on it. */
export function requestLimit(perMinute: number, clock: Clock): RequestHandler {
  const counts = new Map<string, number>();
  let windowEnd = 0;
  return (req, _res, next) => {
    if (perMinute === 0) return next();
    const now = clock();
    if (now >= windowEnd) {
      counts.clear();
      windowEnd = now + MINUTE;
    }
    const address = clientAddress(req);
    const count = (counts.get(address) ?? 0) + 1;
    if (count > 1 || counts.size < MAX_ADDRESSES) counts.set(address, count);
    if (count <= perMinute) return next();
    throw new Refusal("rate_limited", "The limit limits.requestsPerMinutePerIp has been reached.", {
      retryAfterSeconds: secondsUntil(windowEnd, now),
    });
  };
}
