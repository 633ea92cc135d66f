import { getAddress } from "ethers";
import { z } from "zod";
import { toIso } from "../../common/clock";
import { decimalId, plainText } from "../../common/fields";
import { pageQuery } from "../../common/page";
import { passwordPolicySchema } from "../../core/accounts/password-policy";
import type { Session } from "../../core/accounts/sessions";
import type { AuditEntry } from "../../core/admin/audit-log";
import type { Caller } from "../../core/admin/caller";
import { ORIGINS } from "../../core/admin/enlist";
import type { Group } from "../../core/admin/groups";
import { organisationEdits, type OrganisationDetail } from "../../core/admin/organisations";
import { PERMISSIONS, rightsOf, ROLES } from "../../core/admin/permissions";
import type { ActionResult } from "../../core/admin/user-actions";
import type { UserDetail, UserSummary } from "../../core/admin/user-detail";
import { labelOf } from "../../core/factors/factor";
import { FACTOR_TYPES } from "../../settings/settings";
import { presentHold } from "../hold";
import { hold, time } from "./shapes";

// The shapes of the admin routes. The command line prints the same ones.

export function callerOf(session: Session): Caller {
  return { via: "native", session };
}

export const textId = plainText(100).min(1);

export const byId = z.object({ id: textId });

export const textPageQuery = pageQuery.extend({ before: textId.optional().describe("The `next` of the page before") });

export const inOrganisation = { organisationId: decimalId.optional() };

export const next = z.string().nullable().describe("Null on the last page");

export const STATES = ["enabled", "disabled", "deleted"] as const;

export const userReply = z.object({
  id: z.string(),
  email: z.string().nullable(),
  emailConfirmed: z.boolean(),
  username: z.string().nullable(),
  firstName: z.string(),
  lastName: z.string(),
  comment: z.string(),
  mobile: z.string().nullable(),
  organisationId: z.int().nullable(),
  role: z.enum(ROLES),
  permissions: z.array(z.enum(PERMISSIONS)),
  state: z.enum(STATES),
  origin: z.enum(ORIGINS),
  originId: z.string(),
  hasPassword: z.boolean(),
  mustChangePassword: z.boolean(),
  locked: z.boolean().describe("Wrong passwords have blocked password login"),
  enrolled: z.boolean().describe("Whether the user has a confirmed factor"),
  registrationTokenExpiresAt: time.nullable(),
  createdAt: time,
  updatedAt: time,
  lastUsedAt: time.nullable(),
});

function isoOrNull(moment: number | null): string | null {
  return moment === null ? null : toIso(moment);
}

export function presentUser({ account, enrolled, registrationUntil }: UserSummary): z.input<typeof userReply> {
  const { id, email, username, firstName, lastName, comment, mobile, organisationId, role, state } = account;
  return {
    ...{ id, email, username, firstName, lastName, comment, mobile, organisationId, role, state, enrolled },
    permissions: [...rightsOf(account).permissions],
    origin: account.origin,
    originId: account.originId,
    emailConfirmed: account.emailConfirmed === 1,
    hasPassword: account.passwordHash !== null,
    mustChangePassword: account.passwordUse !== "normal",
    locked: account.passwordBlocked === 1,
    registrationTokenExpiresAt: isoOrNull(registrationUntil),
    createdAt: toIso(account.createdAt),
    updatedAt: toIso(account.updatedAt),
    lastUsedAt: isoOrNull(account.lastUsedAt),
  };
}

export const groupReply = z.object({ id: z.string(), organisationId: z.int(), title: z.string() });

export function presentGroup({ id, organisationId, title }: Group): z.input<typeof groupReply> {
  return { id, organisationId, title };
}

export const userDetailReply = userReply.extend({
  groups: z.array(groupReply),
  factors: z.array(z.object({ id: z.int(), type: z.enum(FACTOR_TYPES), label: z.string(), createdAt: time })),
  wallets: z.array(z.string()),
  connectors: z
    .array(z.object({ kind: z.enum(["device", "login"]), client: z.string(), createdAt: time, updatedAt: time }))
    .describe("Trusted devices and open password logins"),
  hold: hold.optional(),
});

export function presentUserDetail(user: UserDetail, now: number): z.input<typeof userDetailReply> {
  return {
    ...presentUser(user),
    groups: user.groups.map(presentGroup),
    factors: user.factors.map((factor) => {
      return { id: factor.id, type: factor.type, label: labelOf(factor), createdAt: toIso(factor.createdAt) };
    }),
    wallets: user.wallets.map((address) => getAddress(address)),
    connectors: user.connectors.map(({ kind, client, createdAt, updatedAt }) => {
      return { kind, client, createdAt: toIso(createdAt), updatedAt: toIso(updatedAt) };
    }),
    hold: presentHold(user.account, now),
  };
}

export const shownOnce = z.string().optional().describe("Shown this once");

export const actionReply = z.object({
  user: userReply,
  password: shownOnce,
  oneTimePassword: shownOnce,
  registrationToken: shownOnce,
});

export function presentAction({ user, ...secrets }: ActionResult): z.input<typeof actionReply> {
  return { ...secrets, user: presentUser(user) };
}

export const platformTokenReply = z.object({ id: z.string(), createdAt: time, expiresAt: time });

export function presentPlatformToken({ id, createdAt, expiresAt }: Session): z.input<typeof platformTokenReply> {
  return { id, createdAt: toIso(createdAt), expiresAt: toIso(expiresAt) };
}

export const organisationReply = organisationEdits
  .required()
  .extend({ id: z.int(), passwordPolicy: passwordPolicySchema, licensesUsed: z.int(), createdAt: time });

export function presentOrganisation(organisation: OrganisationDetail): z.input<typeof organisationReply> {
  return { ...organisation, createdAt: toIso(organisation.createdAt) };
}

export const auditEntryReply = z.object({
  id: z.int(),
  at: time,
  action: z.string(),
  organisationId: z.int().nullable(),
  accountId: z.string().nullable(),
  accountEmail: z.string().nullable(),
  actorId: z.string().nullable().describe("The admin who acted. Null for the account's owner and the command line"),
  actorEmail: z.string().nullable(),
  details: z.record(z.string(), z.unknown()),
});

export function presentAuditEntry(entry: AuditEntry): z.input<typeof auditEntryReply> {
  return { ...entry, at: toIso(entry.at), details: JSON.parse(entry.details) as Record<string, unknown> };
}
