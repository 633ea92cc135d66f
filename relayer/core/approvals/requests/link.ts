import { Refusal } from "../../../common/errors";
import type { Settings } from "../../../settings/settings";
import { authenticateById, type Session } from "../../accounts/sessions";
import type { Context } from "../../context";
import { findRequest, noSuchRequest, type ApprovalRequest } from "./request";

/** What the confirmation page presents in place of a session. */
export interface Link {
  /** From the link's fragment. */
  token: string;
  /** The `Origin` header. */
  origin: string | undefined;
}

export interface OpenedLink {
  request: ApprovalRequest;
  /** The session that made the request. The page acts on its behalf, and gives it nothing but the approvals. */
  session: Session;
}

export function portalOrigin({ http }: Settings): string {
  return new URL(http.publicUrl).origin;
}

/**
 * The dapp knows the link too, so its page must not be able to use it. A browser vouches for `Origin`; a server can
 * forge it, and is stopped by the second factor alone.
 */
export async function openLink(ctx: Context, { token, origin }: Link): Promise<OpenedLink> {
  if (origin !== portalOrigin(ctx.settings)) {
    throw new Refusal("forbidden", `A request is answered only on the page at ${ctx.settings.http.publicUrl}/portal/.`);
  }
  const request = await findRequest(ctx, ctx.clock(), "tokenHash", ctx.hash("approval-request", token));
  const session = await authenticateById(ctx, request.sessionId).catch((error: unknown) => {
    throw error instanceof Refusal && error.code === "invalid_session" ? noSuchRequest() : error;
  });
  return { request, session };
}
