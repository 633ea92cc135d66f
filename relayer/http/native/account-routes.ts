import { getAddress } from "ethers";
import { z } from "zod";
import { toIso } from "../../common/clock";
import { emailAddress, language, password, token, username } from "../../common/fields";
import type { Account } from "../../core/accounts/account";
import { requestPasswordReset, setPasswordByTicket } from "../../core/accounts/password-reset";
import { rightsOf } from "../../core/admin/permissions";
import { changePassword } from "../../core/changes/change-password";
import { deleteOwnAccount } from "../../core/changes/delete-account";
import { confirmEmail, resendConfirmationLink } from "../../core/changes/email";
import { setPasskeyOnly } from "../../core/changes/preferences";
import { readActor } from "../../core/factors/actor";
import { freshUntil, hasStrongProof, isVerified } from "../../core/factors/authority";
import { isActive } from "../../core/factors/factor";
import { signUp } from "../../core/sign-in/password-login";
import { editOwnAccount } from "../../core/streams/edit-own-account";
import { FACTOR_TYPES } from "../../settings/settings";
import { presentHold } from "../hold";
import { clientAddress } from "../request";
import { route, type Route } from "./route";
import {
  accountFields,
  hold,
  level,
  levelOf,
  loginOptionsOf,
  presentSession,
  sessionReply,
  signInMethod,
  time,
} from "./shapes";

const accountReply = z.object({
  ...accountFields,
  language: z.string(),
  permissions: z.array(z.string()),
  passkeyOnly: z.boolean(),
});

function presentAccount(account: Account): z.input<typeof accountReply> {
  const { id, email, username, firstName, lastName, language, organisationId, role } = account;
  return {
    ...{ id, email, username, firstName, lastName, language, organisationId, role },
    emailConfirmed: account.emailConfirmed === 1,
    permissions: [...rightsOf(account).permissions],
    hasPassword: account.passwordHash !== null,
    passkeyOnly: account.passkeyOnly === 1,
  };
}

export const accountRoutes: Route[] = [
  route({
    method: "get",
    path: "/sessions/current",
    summary: "What this session has proved and still owes. An application checks step-up by `freshUntil`",
    access: "unfinished",
    status: 200,
    reply: z.object({
      level,
      method: signInMethod,
      wallet: z.string().nullable(),
      expiresAt: time,
      enrolled: z.boolean().describe("Whether the account has a confirmed factor"),
      provedWith: z.enum(FACTOR_TYPES).nullable(),
      freshUntil: time.nullable().describe("Null unless a second factor was proved a moment ago"),
      strong: z.boolean().describe("Whether a factor added now would start no hold"),
      mayRecover: z.boolean(),
      mustEnrol: z.boolean(),
      mustChangePassword: z.boolean(),
      hold: hold.optional(),
      account: accountReply.optional().describe("Left out until a second factor is proved, if the account has one"),
    }),
    async handle({ services, session }) {
      const actor = await readActor(services, session);
      const now = services.clock();
      const fresh = freshUntil(services, session.provedAt);
      return {
        level: levelOf(session),
        method: session.method,
        wallet: session.wallet && getAddress(session.wallet),
        expiresAt: toIso(session.expiresAt),
        enrolled: actor.factors.some(isActive),
        provedWith: session.provedWith,
        freshUntil: fresh > now ? toIso(fresh) : null,
        strong: actor.account.enrolledAt === null || hasStrongProof({ settings: services.settings, now }, session),
        mayRecover: session.mayRecover === 1,
        mustEnrol: session.mustEnrol === 1,
        mustChangePassword: session.mustChangePassword === 1,
        hold: presentHold(actor.account, now),
        account: isVerified(actor) ? presentAccount(actor.account) : undefined,
      };
    },
  }),
  route({
    method: "post",
    path: "/accounts",
    summary: "Create an account with an email address and a password, and sign in",
    access: "public",
    body: z.object({ email: emailAddress, password, language: language.optional() }),
    status: 201,
    reply: sessionReply,
    async handle({ services, body, req }) {
      const opened = await signUp(services, { ...body, ip: clientAddress(req) }, loginOptionsOf(req));
      return presentSession(opened, services.clock());
    },
  }),
  route({
    method: "patch",
    path: "/account",
    summary: "Change the email address or language, or add a username",
    access: "complete",
    body: z.strictObject({ email: emailAddress, username, language }).partial(),
    status: 200,
    reply: accountReply,
    handle: async ({ services, session, body, req }) =>
      presentAccount(await editOwnAccount(services, { session, ip: clientAddress(req) }, body)),
  }),
  route({
    method: "delete",
    path: "/account",
    summary: "Delete the account. Its guarded wallets stay guarded",
    access: "complete",
    status: 204,
    handle: ({ services, session }) => deleteOwnAccount(services, session),
  }),
  route({
    method: "put",
    path: "/account/password",
    summary: "Set or change the password",
    access: "unfinished",
    body: z.object({
      password,
      currentPassword: password
        .optional()
        .describe("Required if the account has one, unless strong proof follows another kind of sign-in"),
    }),
    status: 204,
    handle: ({ services, session, body }) => changePassword(services, session, body),
  }),
  route({
    method: "put",
    path: "/account/passkey-only",
    summary: "Choose whether only a passkey may approve transactions",
    access: "complete",
    body: z.object({ enabled: z.boolean() }),
    status: 204,
    handle: ({ services, session, body }) => setPasskeyOnly(services, session, body.enabled),
  }),
  route({
    method: "post",
    path: "/email-confirmations",
    summary: "Mail a new confirmation link",
    access: "complete",
    status: 202,
    handle: ({ services, session }) => resendConfirmationLink(services, session),
  }),
  route({
    method: "post",
    path: "/email-confirmations/complete",
    summary: "Confirm the email address with the token from the link",
    access: "complete",
    body: z.object({ token }),
    status: 204,
    handle: ({ services, session, body }) => confirmEmail(services, session, body.token),
  }),
  route({
    method: "post",
    path: "/password-resets",
    summary: "Mail a reset link, if the address has an account",
    access: "public",
    body: z.object({ email: emailAddress }),
    status: 202,
    handle: ({ services, body }) => requestPasswordReset(services, body.email),
  }),
  route({
    method: "post",
    path: "/password-resets/complete",
    summary: "Set a password with the token from a reset link, an invitation or an admin. It opens no session",
    access: "public",
    body: z.object({ token, password }),
    status: 200,
    reply: z.object({ email: z.string().nullable() }),
    handle: async ({ services, body }) => ({
      email: (await setPasswordByTicket(services, body.token, body.password)).email,
    }),
  }),
];
