const WEI_DIGITS = 18;

export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

export function formatDate(iso: string): string {
  return new Date(iso).toLocaleDateString(undefined, { dateStyle: "medium" });
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

export function formatWait(seconds: number): string {
  if (seconds < 120) return count(seconds, "second");
  if (seconds < 2 * 3600) return count(Math.ceil(seconds / 60), "minute");
  if (seconds < 2 * 86400) return count(Math.ceil(seconds / 3600), "hour");
  return count(Math.ceil(seconds / 86400), "day");
}

export function formatWei(wei: string): string {
  const digits = wei.padStart(WEI_DIGITS + 1, "0");
  return `${digits.slice(0, -WEI_DIGITS)}.${digits.slice(-WEI_DIGITS)}`.replace(/\.?0*$/, "");
}

/** An amount of a chain's coin, as typed. A comma is refused: it parts thousands for some, and decimals for others. */
export function parseWei(amount: string): bigint {
  const [, whole, fraction = ""] = /^(\d{1,50})(?:\.(\d{1,18}))?$/.exec(amount) ?? [];
  if (whole === undefined) throw new Error("Write the amount with digits and a point, such as 1250.5.");
  return BigInt(whole + fraction.padEnd(WEI_DIGITS, "0"));
}

// In order: Edge also calls itself Chrome, Chrome Safari, Android Linux and an iPhone Mac.
const BROWSERS = Object.entries({ "Edg/": "Edge", Firefox: "Firefox", Chrome: "Chrome", Safari: "Safari" });
const SYSTEMS = ["Android", "iPhone", "iPad", "Windows", "Mac", "Linux"];

export function clientName(userAgent: string | null): string {
  const browser = BROWSERS.find(([mark]) => userAgent?.includes(mark))?.[1];
  const system = SYSTEMS.find((mark) => userAgent?.includes(mark));
  return browser && system ? `${browser} on ${system}` : userAgent || "Unnamed device";
}

/** For lists only. Where the user decides something, the address is shown whole. */
export function shortAddress(address: string): string {
  return `${address.slice(0, 6)}…${address.slice(-4)}`;
}

export function sameAddress(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}
