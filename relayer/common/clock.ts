/** Milliseconds since the Unix epoch. Injected everywhere, so that tests never sleep. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function toSeconds(milliseconds: number): number {
  return Math.floor(milliseconds / SECOND);
}

export function secondsUntil(moment: number, now: number): number {
  return Math.ceil((moment - now) / SECOND);
}

export function toIso(milliseconds: number): string {
  return new Date(milliseconds).toISOString();
}
