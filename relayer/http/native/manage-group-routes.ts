import { z } from "zod";
import { plainText } from "../../common/fields";
import { createGroup, deleteGroup, listGroups, renameGroup, setMembership } from "../../core/admin/groups";
import { byId, callerOf, groupReply, inOrganisation, next, presentGroup, textId, textPageQuery } from "./manage-shapes";
import { route, type Route } from "./route";

const title = plainText(200).min(1);

function membershipRoute(method: "put" | "delete", summary: string): Route {
  return route({
    method,
    path: "/manage/groups/:id/members/:userId",
    summary,
    access: "complete",
    params: byId.extend({ userId: textId }),
    status: 204,
    handle: ({ services, session, params: { id, userId } }) =>
      setMembership(services, callerOf(session), { groupId: id, userId, member: method === "put" }),
  });
}

export const manageGroupRoutes: Route[] = [
  route({
    method: "get",
    path: "/manage/groups",
    summary: "List groups, newest first",
    access: "complete",
    query: textPageQuery.extend(inOrganisation),
    status: 200,
    reply: z.object({ groups: z.array(groupReply.extend({ members: z.int() })), next }),
    async handle({ services, session, query }) {
      const { items, next } = await listGroups(services, callerOf(session), query);
      return { groups: items.map((group) => ({ ...presentGroup(group), members: group.members })), next };
    },
  }),
  route({
    method: "post",
    path: "/manage/groups",
    summary: "Create a group",
    access: "complete",
    body: z.strictObject({ title, organisationId: z.int().positive().optional().describe("Default: the admin's") }),
    status: 201,
    reply: groupReply,
    handle: async ({ services, session, body }) =>
      presentGroup(await createGroup(services, callerOf(session), body.title, body.organisationId)),
  }),
  route({
    method: "patch",
    path: "/manage/groups/:id",
    summary: "Rename a group",
    access: "complete",
    params: byId,
    body: z.strictObject({ title }),
    status: 200,
    reply: groupReply,
    handle: async ({ services, session, params, body }) =>
      presentGroup(await renameGroup(services, callerOf(session), params.id, body.title)),
  }),
  route({
    method: "delete",
    path: "/manage/groups/:id",
    summary: "Delete a group. Its members stay users",
    access: "complete",
    params: byId,
    status: 204,
    handle: ({ services, session, params }) => deleteGroup(services, callerOf(session), params.id),
  }),
  membershipRoute("put", "Add a user to a group"),
  membershipRoute("delete", "Take a user out of a group"),
];
