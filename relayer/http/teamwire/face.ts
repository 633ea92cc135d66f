import { Router, type Response } from "express";
import { PROBLEM_STATUS } from "../../../sdk/protocol/problem";
import type { Refusal } from "../../common/errors";
import type { Services } from "../../services";
import type { Face } from "../face";
import { bulkRoutes } from "./bulk-routes";
import { csvRoutes } from "./csv-routes";
import { loginRoutes } from "./login-routes";
import { refuseOtherSites } from "./session";
import { setupRoutes } from "./setup-routes";
import { userRoutes } from "./user-routes";

/** Where the status differs from the native API's, by a refusal's reason or else its code. */
const STATUS: Partial<Record<string, number>> = {
  // With no step-up on this API, a session that has dropped to first-factor level is as good as expired.
  verification_required: 401,
  weak_password: 406,
  two_passwords: 406,
  foreign_origin: 406,
};

export function teamwireFace(services: Services): Face {
  const areas = [loginRoutes, setupRoutes, bulkRoutes, csvRoutes, userRoutes].map((routesOf) => routesOf(services));
  return {
    name: "teamwire",
    mount: /^\/v\d{1,9}\/admin(?=\/|$)/,
    routes: Router().use(refuseOtherSites(services.settings), areas),
    presentRefusal,
  };
}

function presentRefusal({ code, reason = code, message }: Refusal, res: Response): void {
  res.status(STATUS[reason] ?? STATUS[code] ?? PROBLEM_STATUS[code]).json({ error: message });
}
