import { randomBytes } from "node:crypto";
import { createAdmin } from "../../../relayer/core/admin/admins";
import { OPERATOR } from "../../../relayer/core/admin/caller";
import { createOrganisation } from "../../../relayer/core/admin/organisations";
import { PERMISSIONS } from "../../../relayer/core/admin/permissions";
import type { Context } from "../../../relayer/core/context";

/** An organisation and its superadmin, for trying the admin pages. */
export async function createDemoAdmin(ctx: Context): Promise<{ email: string; password: string }> {
  const [email, password] = ["admin@example.com", randomBytes(9).toString("hex")];
  await createOrganisation(ctx, OPERATOR, { name: "Example", domains: ["example.com"] });
  await createAdmin(ctx, OPERATOR, { email, role: "superadmin", permissions: [...PERMISSIONS] }, password);
  return { email, password };
}
