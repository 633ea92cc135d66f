import { Refusal } from "../../common/errors";
import type { Context } from "../context";
import type { Session } from "./sessions";

/** It changes when a pending login is completed, so what a first factor was given is of no use afterwards. */
export function csrfTokenOf({ hash }: Context, { id, pendingOn }: Session): string {
  return hash(pendingOn ? "pending csrf" : "csrf", id);
}

/** For a request that a cookie authenticates, which any site can make a browser send. */
export function assertCsrfToken(ctx: Context, session: Session, offered = ""): void {
  // Keyed hashes are compared, so that the time it takes tells nothing of the token.
  if (ctx.hash("comparison", offered) === ctx.hash("comparison", csrfTokenOf(ctx, session))) return;
  throw new Refusal("forbidden", "A request that is authenticated by cookie needs the session's CSRF token.");
}
