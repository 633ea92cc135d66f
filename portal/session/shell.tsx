import type { JSX } from "preact";
import { ActivityPage } from "../account/activity-page";
import { ConfirmEmailPage } from "../account/confirm-email-page";
import { DevicesPage } from "../account/devices-page";
import { HoldNotice } from "../account/hold-notice";
import { ProfilePage } from "../account/profile-page";
import { SecurityPage } from "../account/security-page";
import { SessionsPage } from "../account/sessions-page";
import { adminSections } from "../admin/sections";
import { useCapabilities } from "../lib/capabilities";
import { shortAddress } from "../lib/format";
import { useRoute } from "../lib/router";
import { useLoad } from "../lib/use-load";
import { SafesPage } from "../safe/safes-page";
import { StolenPage } from "../theft/stolen-page";
import { Brand, PageTitle } from "../ui/page";
import { EscapeAlerts, NoRecoveryAlert } from "../wallets/alerts";
import { WalletsContext, type Wallet } from "../wallets/context";
import { HistoryPage } from "../wallets/history-page";
import { WalletsPage } from "../wallets/wallets-page";
import { useAccount, useSession } from "./context";
import { SignOutButton } from "./sign-out-button";

type Section = [path: string, name: string, page: () => JSX.Element];

const ACCOUNT: Section[] = [
  ["security", "Security", SecurityPage],
  ["wallets", "Wallets", WalletsPage],
  ["safes", "Safes", SafesPage],
  ["approvals", "Approvals", HistoryPage],
  ["activity", "Activity", ActivityPage],
  ["sessions", "Sessions", SessionsPage],
  ["devices", "Devices", DevicesPage],
  ["profile", "Profile", ProfilePage],
  ["stolen", "My key was stolen", StolenPage],
];

export function Shell(): JSX.Element {
  const { session, call } = useSession();
  const { wallet } = session;
  const account = useAccount();
  const path = useRoute().path || "security";
  const guardsSafes = useCapabilities().chains.some(({ safeGuard }) => safeGuard);
  const own = ACCOUNT.filter(([name]) => name !== "safes" || guardsSafes);
  const admin = adminSections(account);
  const section = [...own, ...admin].find(([name]) => name === path);
  const Page = path === "confirm-email" ? ConfirmEmailPage : (section?.[2] ?? NotFoundPage);
  const wallets = useLoad(
    async () => (await call<{ wallets: Wallet[] }>("GET", "/v1/wallets?detail=true")).wallets,
    [path],
  );

  return (
    <div class="shell">
      <header>
        <Brand />
        <span class="who muted small">{account.email ?? account.username ?? (wallet && shortAddress(wallet))}</span>
        <SignOutButton />
      </header>
      <div class="menus">
        <Menu name="Account" sections={own} path={path} />
        {admin.length > 0 && <Menu name="Admin" sections={admin} path={path} />}
      </div>
      <main class="stack">
        <WalletsContext.Provider value={wallets}>
          <HoldNotice />
          <EscapeAlerts />
          {section && own.includes(section) && path !== "stolen" && <NoRecoveryAlert />}
          <Page />
        </WalletsContext.Provider>
      </main>
    </div>
  );
}

function Menu({ name, sections, path }: { name: string; sections: Section[]; path: string }): JSX.Element {
  return (
    <nav aria-label={name}>
      <span class="eyebrow">{name}</span>
      {sections.map(([own, text]) => (
        <a key={own} href={`#/${own}`} aria-current={own === path ? "page" : undefined}>
          {text}
        </a>
      ))}
    </nav>
  );
}

function NotFoundPage(): JSX.Element {
  return (
    <PageTitle
      title="No such page"
      lead="The link is wrong, or is not for your account. Choose a page from the menu."
    />
  );
}
