import { z } from "zod";
import { decimalId } from "../../common/fields";
import { pageQuery } from "../../common/page";
import { adminEdits, createAdmin, editAdmin, newAdmin } from "../../core/admin/admins";
import { readAuditLog } from "../../core/admin/audit-log";
import { listUsers } from "../../core/admin/list-users";
import {
  createOrganisation,
  editOrganisation,
  listOrganisations,
  newOrganisation,
  organisationEdits,
  readOrganisation,
} from "../../core/admin/organisations";
import {
  auditEntryReply,
  byId,
  callerOf,
  inOrganisation,
  next,
  organisationReply,
  presentAuditEntry,
  presentOrganisation,
  presentUser,
  presentUserDetail,
  textId,
  textPageQuery,
  userDetailReply,
  userReply,
} from "./manage-shapes";
import { route, type Route } from "./route";

const byNumber = z.object({ id: decimalId });

export const manageOrganisationRoutes: Route[] = [
  route({
    method: "get",
    path: "/manage/organisations",
    summary: "List the admin's organisation, or all of them for a superadmin",
    access: "complete",
    query: pageQuery,
    status: 200,
    reply: z.object({ organisations: z.array(organisationReply), next }),
    async handle({ services, session, query }) {
      const { items, next } = await listOrganisations(services, callerOf(session), query);
      return { organisations: items.map(presentOrganisation), next };
    },
  }),
  route({
    method: "post",
    path: "/manage/organisations",
    summary: "Create an organisation",
    access: "complete",
    body: newOrganisation,
    status: 201,
    reply: organisationReply,
    handle: async ({ services, session, body }) =>
      presentOrganisation(await createOrganisation(services, callerOf(session), body)),
  }),
  route({
    method: "get",
    path: "/manage/organisations/:id",
    summary: "One organisation",
    access: "complete",
    params: byNumber,
    status: 200,
    reply: organisationReply,
    handle: async ({ services, session, params }) =>
      presentOrganisation(await readOrganisation(services, callerOf(session), params.id)),
  }),
  route({
    method: "patch",
    path: "/manage/organisations/:id",
    summary: "Change an organisation. Only a superadmin may send `domains`, `licenses` or `disabled`",
    access: "complete",
    params: byNumber,
    body: organisationEdits,
    status: 200,
    reply: organisationReply,
    handle: async ({ services, session, params, body }) =>
      presentOrganisation(await editOrganisation(services, callerOf(session), params.id, body)),
  }),
  route({
    method: "get",
    path: "/manage/admins",
    summary: "List admins, newest first",
    access: "complete",
    query: textPageQuery.extend(inOrganisation),
    status: 200,
    reply: z.object({ admins: z.array(userReply), total: z.int(), next }),
    async handle({ services, session, query }) {
      const { items, ...page } = await listUsers(services, callerOf(session), { ...query, adminsOnly: true });
      return { admins: items.map(presentUser), ...page };
    },
  }),
  route({
    method: "post",
    path: "/manage/admins",
    summary: "Invite a new admin",
    access: "complete",
    body: newAdmin,
    status: 201,
    reply: userDetailReply,
    handle: async ({ services, session, body }) =>
      presentUserDetail(await createAdmin(services, callerOf(session), body), services.clock()),
  }),
  route({
    method: "patch",
    path: "/manage/admins/:id",
    summary: "Set the role, permissions or mobile number of an admin, or of a user who is to be one",
    access: "complete",
    params: byId,
    body: adminEdits,
    status: 200,
    reply: userDetailReply,
    handle: async ({ services, session, params, body }) =>
      presentUserDetail(await editAdmin(services, callerOf(session), params.id, body), services.clock()),
  }),
  route({
    method: "get",
    path: "/manage/audit-log",
    summary: "Read the audit log, newest first",
    access: "complete",
    query: pageQuery.extend({ ...inOrganisation, accountId: textId.optional(), action: textId.optional() }),
    status: 200,
    reply: z.object({ entries: z.array(auditEntryReply), next }),
    async handle({ services, session, query }) {
      const { items, next } = await readAuditLog(services, callerOf(session), query);
      return { entries: items.map(presentAuditEntry), next };
    },
  }),
];
