import { OPERATOR } from "../../relayer/core/admin/caller";
import { createOrganisation, editOrganisation } from "../../relayer/core/admin/organisations";
import { PERMISSIONS } from "../../relayer/core/admin/permissions";
import { bodyOf } from "./http";

let made = 0;

/** An organisation with a mail domain of its own, and a way to make each kind of person in it. */
export async function newOrganisation(relayer, fields = {}) {
  const domain = `org${++made}.example`;
  const { id } = await createOrganisation(relayer.services, OPERATOR, { name: domain, domains: [domain], ...fields });
  const address = () => `person${++made}@${domain}`;
  const user = (columns = {}) => relayer.passwordUser({ email: address(), organisationId: id, ...columns });
  return {
    id,
    domain,
    address,
    user,
    admin: ({ permissions = PERMISSIONS, ...columns } = {}) =>
      user({ role: "admin", permissions: JSON.stringify(permissions), ...columns }),
    edit: (edits) => editOrganisation(relayer.services, OPERATOR, id, edits),
  };
}

export function permissionsWithout(...left) {
  return PERMISSIONS.filter((permission) => !left.includes(permission));
}

export function base64(text) {
  return Buffer.from(text).toString("base64");
}

export function usersCsv(rows) {
  return ["email,first_name,last_name,group", ...rows].join("\n");
}

/** The objects of a streamed reply that has one on each line. */
export function linesOf(reply) {
  bodyOf(reply, 200);
  return reply.text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
