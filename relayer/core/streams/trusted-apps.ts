import { Refusal } from "../../common/errors";
import { splitTrustedApps } from "../../settings/profile";
import type { Settings } from "../../settings/settings";

function entriesOf({ auth }: Settings): { app: string; page: string }[] {
  return splitTrustedApps(auth.trustedApps).map((entry) => {
    const [app = "", page = "*"] = entry.split(/@(.*)/);
    return { app, page };
  });
}

/** `page` is what the browser says of where the app runs: an origin, or a whole URL. */
export function assertTrustedApp(settings: Settings, appId: string, page: string): void {
  if (entriesOf(settings).some((entry) => matches(entry.app, appId) && matchesPage(entry.page, page))) return;
  throw new Refusal("invalid_credentials", "This appId is not trusted from this origin (auth.trustedApps).");
}

/** Whether any trusted app runs at this origin. */
export function hostsTrustedApp(settings: Settings, origin: string): boolean {
  return entriesOf(settings).some(({ page }) => matchesPage(splitPattern(page).site, origin));
}

function splitPattern(pattern: string): { site: string; path: string } {
  const site = /^([^/]*\/\/)?[^/]*/.exec(pattern)?.[0] ?? "";
  return { site, path: pattern.slice(site.length) };
}

/** Site and path are matched apart, so that a stranger's path cannot pass for a trusted host. */
function matchesPage(pattern: string, page: string): boolean {
  if (pattern === "*") return true;
  if (!URL.canParse(page)) return false;
  const { protocol, host, pathname } = new URL(page);
  const { site, path } = splitPattern(pattern);
  // `https://example.com*` means any port and path there, and not `https://example.com.evil.test`.
  const sites = /[a-z\d]\*$/i.test(site) ? [site.slice(0, -1), `${site.slice(0, -1)}:*`] : [site];
  return sites.some((one) => matches(one.toLowerCase(), `${protocol}//${host}`)) && matches(path || "*", pathname);
}

/** `*` stands for any text. It never backtracks. */
function matches(pattern: string, text: string): boolean {
  const [first = "", ...middle] = pattern.split("*");
  const last = middle.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const part of middle) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.slice(position).endsWith(last);
}
