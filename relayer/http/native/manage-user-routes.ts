import { z } from "zod";
import { toIso } from "../../common/clock";
import { plainText } from "../../common/fields";
import { editUser, userEdits } from "../../core/admin/edit-user";
import { newcomer, ORIGINS } from "../../core/admin/enlist";
import { exportUsers } from "../../core/admin/export-users";
import { inviteUser } from "../../core/admin/invite";
import { listUsers } from "../../core/admin/list-users";
import {
  createEnrolmentToken,
  createPlatformToken,
  listPlatformTokens,
  revokePlatformToken,
} from "../../core/admin/tokens";
import { ACTION_NAMES, actOnUser } from "../../core/admin/user-actions";
import { readUserDetail } from "../../core/admin/user-detail";
import { sendStream } from "../stream";
import {
  actionReply,
  byId,
  callerOf,
  inOrganisation,
  next,
  platformTokenReply,
  presentAction,
  presentPlatformToken,
  presentUser,
  presentUserDetail,
  shownOnce,
  STATES,
  textId,
  textPageQuery,
  userDetailReply,
  userReply,
} from "./manage-shapes";
import { route, type Route } from "./route";
import { time } from "./shapes";

const userFilter = z.object({
  search: plainText(200).optional().describe("Words from the names, address or username; or a whole id or wallet"),
  ...inOrganisation,
  groupId: textId.optional(),
  state: z.enum(STATES).optional().describe("Default: enabled and disabled"),
  origin: z.enum(ORIGINS).optional(),
});

export const manageUserRoutes: Route[] = [
  route({
    method: "get",
    path: "/manage/users",
    summary: "Search users, admins included, newest first",
    access: "complete",
    query: userFilter.extend(textPageQuery.shape),
    status: 200,
    reply: z.object({ users: z.array(userReply), total: z.int().describe("Matches on all pages"), next }),
    async handle({ services, session, query }) {
      const { items, ...page } = await listUsers(services, callerOf(session), query);
      return { users: items.map(presentUser), ...page };
    },
  }),
  route({
    method: "get",
    path: "/manage/users/export",
    summary: "Export users as CSV that is safe to open in a spreadsheet",
    access: "complete",
    query: userFilter,
    status: 200,
    streams: { type: "text/csv", item: z.string() },
    async handle({ services, session, query, res }) {
      const chunks = await exportUsers(services, callerOf(session), query);
      await sendStream(res.attachment("users.csv"), "text/csv", chunks);
    },
  }),
  route({
    method: "post",
    path: "/manage/users",
    summary: "Invite a user into the organisation of the address's domain",
    access: "complete",
    body: newcomer.extend({ sendMail: z.boolean().default(true) }),
    status: 201,
    reply: userDetailReply,
    handle: async ({ services, session, body: { sendMail, ...person } }) =>
      presentUserDetail(await inviteUser(services, callerOf(session), person, sendMail), services.clock()),
  }),
  route({
    method: "get",
    path: "/manage/users/:id",
    summary: "One user, with groups, factors, wallets and logins",
    access: "complete",
    params: byId,
    status: 200,
    reply: userDetailReply,
    handle: async ({ services, session, params }) =>
      presentUserDetail(await readUserDetail(services, callerOf(session), params.id), services.clock()),
  }),
  route({
    method: "patch",
    path: "/manage/users/:id",
    summary: "Change a user's names, comment, origin, organisation or password",
    access: "complete",
    params: byId,
    body: userEdits,
    status: 200,
    reply: userDetailReply.extend({ oneTimePassword: shownOnce }),
    async handle({ services, session, params, body }) {
      const user = await editUser(services, callerOf(session), params.id, body);
      return { ...presentUserDetail(user, services.clock()), oneTimePassword: user.oneTimePassword };
    },
  }),
  route({
    method: "post",
    path: "/manage/users/:id/actions",
    summary: "Disable, enable, delete or unlock a user, reset their factors, or give them a way in",
    access: "complete",
    params: byId,
    body: z.strictObject({ action: z.enum(ACTION_NAMES) }),
    status: 200,
    reply: actionReply,
    handle: async ({ services, session, params, body }) =>
      presentAction(await actOnUser(services, callerOf(session), body.action, params.id)),
  }),
  route({
    method: "post",
    path: "/manage/users/:id/enrolment-tokens",
    summary: "Let a user who has lost every factor enrol again. Their wallets go on hold when they do",
    access: "complete",
    params: byId,
    status: 201,
    reply: z.object({ token: z.string(), expiresAt: time }),
    async handle({ services, session, params }) {
      const { token, expiresAt } = await createEnrolmentToken(services, callerOf(session), params.id);
      return { token, expiresAt: toIso(expiresAt) };
    },
  }),
  route({
    method: "post",
    path: "/manage/users/:id/tokens",
    summary: "Create a platform's access token for a user",
    access: "complete",
    params: byId,
    status: 201,
    reply: platformTokenReply.extend({ token: z.string().describe("Shown this once") }),
    async handle({ services, session, params }) {
      const opened = await createPlatformToken(services, callerOf(session), params.id);
      return { ...presentPlatformToken(opened.session), token: opened.token };
    },
  }),
  route({
    method: "get",
    path: "/manage/users/:id/tokens",
    summary: "List a user's platform tokens",
    access: "complete",
    params: byId,
    status: 200,
    reply: z.object({ tokens: z.array(platformTokenReply) }),
    handle: async ({ services, session, params }) => ({
      tokens: (await listPlatformTokens(services, callerOf(session), params.id)).map(presentPlatformToken),
    }),
  }),
  route({
    method: "delete",
    path: "/manage/users/:id/tokens/:tokenId",
    summary: "Revoke a platform token",
    access: "complete",
    params: byId.extend({ tokenId: textId }),
    status: 204,
    handle: ({ services, session, params }) =>
      revokePlatformToken(services, callerOf(session), params.id, params.tokenId),
  }),
];
