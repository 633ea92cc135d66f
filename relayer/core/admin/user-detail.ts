import { createHash } from "node:crypto";
import type { Account } from "../accounts/account";
import type { Organisation } from "../accounts/organisation";
import { passwordPolicyOf, type PasswordPolicy } from "../accounts/password-policy";
import { walletsOf } from "../accounts/wallets";
import type { Context } from "../context";
import { devicesOf } from "../factors/devices";
import { factorsOf, isActive, type Factor } from "../factors/factor";
import { readUser, type Caller } from "./caller";
import { groupsOf, type Group } from "./groups";

type Source = Pick<Context, "db">;

const MAX_LOGINS_SHOWN = 100;

export interface UserSummary {
  account: Account;
  organisation: Organisation | undefined;
  passwordPolicy: PasswordPolicy;
  /** Whether the user has a confirmed factor. */
  enrolled: boolean;
  /** When the registration token runs out, if there is one. */
  registrationUntil: number | null;
}

/** A trusted device, or a password login that has not ended. */
export interface Connector {
  kind: "device" | "login";
  idHash: string;
  client: string;
  createdAt: number;
  updatedAt: number;
}

export interface UserDetail extends UserSummary {
  groups: Group[];
  connectors: Connector[];
  factors: Factor[];
  wallets: string[];
}

export function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

/** Three queries, however many users. */
export async function summarise({ db }: Source, now: number, accounts: Account[]): Promise<UserSummary[]> {
  if (accounts.length === 0) return [];
  const ids = accounts.map(({ id }) => id);
  const organisationIds = [...new Set(accounts.map(({ organisationId }) => organisationId))];
  const organisations = await db.selectFrom("organisations").selectAll().where("id", "in", organisationIds).execute();
  const factors = await db
    .selectFrom("factors")
    .select("accountId")
    .where("accountId", "in", ids)
    .where("state", "=", "active")
    .execute();
  const tickets = await db
    .selectFrom("tickets")
    .select(["accountId", "expiresAt"])
    .where("accountId", "in", ids)
    .where("purpose", "=", "registration")
    .execute();

  const terms = new Map<number | null, Pick<UserSummary, "organisation" | "passwordPolicy">>(
    organisations.map((one) => [one.id, { organisation: one, passwordPolicy: passwordPolicyOf(one) }]),
  );
  const unaffiliated = { organisation: undefined, passwordPolicy: passwordPolicyOf(undefined) };
  const enrolled = new Set(factors.map(({ accountId }) => accountId));
  const registrations = new Map(tickets.filter((one) => one.expiresAt > now).map((one) => [one.accountId, one]));
  return accounts.map((account) => ({
    account,
    ...(terms.get(account.organisationId) ?? unaffiliated),
    enrolled: enrolled.has(account.id),
    registrationUntil: registrations.get(account.id)?.expiresAt ?? null,
  }));
}

export async function summaryOf(source: Source, now: number, account: Account): Promise<UserSummary> {
  return (await summarise(source, now, [account]))[0] as UserSummary;
}

export async function detailOf(source: Source, now: number, account: Account): Promise<UserDetail> {
  const { id } = account;
  return {
    ...(await summaryOf(source, now, account)),
    groups: (await groupsOf(source, [id])).get(id) ?? [],
    connectors: await connectorsOf(source, now, id),
    factors: (await factorsOf(source, id, now)).filter(isActive),
    wallets: (await walletsOf(source, id)).map(({ address }) => address),
  };
}

async function connectorsOf(source: Source, now: number, accountId: string): Promise<Connector[]> {
  const devices = await devicesOf(source, accountId, now);
  const logins = await source.db
    .selectFrom("sessions")
    .selectAll()
    .where("accountId", "=", accountId)
    .where("method", "=", "password")
    .where("pendingOn", "is", null)
    .where("expiresAt", ">", now)
    .orderBy("createdAt", "desc")
    .limit(MAX_LOGINS_SHOWN)
    .execute();
  return [
    ...devices.map(({ id, name, createdAt, lastUsedAt }): Connector => {
      return { kind: "device", idHash: sha256(id), client: name, createdAt, updatedAt: lastUsedAt };
    }),
    ...logins.map(({ id, client, createdAt, provedAt }): Connector => {
      return { kind: "login", idHash: sha256(id), client: client ?? "", createdAt, updatedAt: provedAt ?? createdAt };
    }),
  ];
}

export async function readUserDetail(ctx: Context, caller: Caller, id: string): Promise<UserDetail> {
  return detailOf(ctx, ctx.clock(), (await readUser(ctx, caller, id)).user);
}
