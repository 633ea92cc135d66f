import type { JSX } from "preact";
import { ConfirmEmailPage } from "../account/confirm-email-page";
import { DevicesPage } from "../account/devices-page";
import { HistoryPage } from "../account/history-page";
import { HoldNotice } from "../account/hold-notice";
import { ProfilePage } from "../account/profile-page";
import { SecurityPage } from "../account/security-page";
import { WalletsPage } from "../account/wallets-page";
import { AuditPage } from "../admin/audit-page";
import { ImportPage } from "../admin/import-page";
import { PolicyPage } from "../admin/policy-page";
import { mayChange } from "../admin/user";
import { UsersPage } from "../admin/users-page";
import { shortAddress } from "../lib/format";
import { useRoute } from "../lib/router";
import { Brand, PageTitle } from "../ui/page";
import { useAccount, useSession, type Account } from "./context";
import { SignOutButton } from "./sign-out-button";

type Section = [path: string, name: string, page: () => JSX.Element];

const ACCOUNT: Section[] = [
  ["security", "Security", SecurityPage],
  ["wallets", "Wallets", WalletsPage],
  ["approvals", "Approvals", HistoryPage],
  ["devices", "Devices", DevicesPage],
  ["profile", "Profile", ProfilePage],
];

function adminSections(account: Account): Section[] {
  const sections: [shown: boolean, ...Section][] = [
    [account.permissions.includes("allow_view_users"), "users", "Users", UsersPage],
    [mayChange(account, "users"), "import", "Import", ImportPage],
    [account.role !== "user", "policy", "Policy", PolicyPage],
    [account.permissions.includes("allow_view_audit_log"), "audit", "Audit log", AuditPage],
  ];
  return sections.filter(([shown]) => shown).map(([, ...section]) => section);
}

export function Shell(): JSX.Element {
  const { wallet } = useSession().session;
  const account = useAccount();
  const path = useRoute().path || "security";
  const admin = adminSections(account);
  const section = [...ACCOUNT, ...admin].find(([own]) => own === path);
  const Page = path === "confirm-email" ? ConfirmEmailPage : (section?.[2] ?? NotFoundPage);

  return (
    <div class="shell">
      <header>
        <Brand />
        <span class="who muted small">{account.email ?? account.username ?? (wallet && shortAddress(wallet))}</span>
        <SignOutButton />
      </header>
      <div class="menus">
        <Menu name="Account" sections={ACCOUNT} path={path} />
        {admin.length > 0 && <Menu name="Admin" sections={admin} path={path} />}
      </div>
      <main class="stack">
        <HoldNotice />
        <Page />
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
