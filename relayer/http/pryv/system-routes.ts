import { Router, type RequestHandler } from "express";
import { z } from "zod";
import { plainText } from "../../common/fields";
import { pageSize } from "../../common/page";
import { parse } from "../../common/parse";
import { describeUser, isAdminKey, requireUser, resetUserFactors, searchUsers } from "../../core/streams/directory";
import type { Services } from "../../services";
import { count } from "./params";
import { reply, urlOf } from "./reply";
import { headerToken, usernameIn } from "./tokens";

const searchQuery = z.object({ skip: count.default(0), limit: count.optional() }).catchall(plainText(4096));

export function systemRoutes(services: Services): Router {
  const router = Router();
  const maxPage = services.settings.limits.pageSize;

  /** Without the key, the route does not exist. */
  const adminOnly: RequestHandler = (req, _res, next) =>
    next(isAdminKey(services, headerToken(req)) ? undefined : "router");

  router.get("/system/admin/users", adminOnly, async (req, res) => {
    const { skip, limit = maxPage, ...filters } = parse(searchQuery, req.query);
    reply(services, res, await searchUsers(services, { filters, skip, limit: pageSize({ limit }, maxPage) }));
  });

  router.get("/reg/admin/users/:username", adminOnly, async (req, res) => {
    reply(services, res, await describeUser(services, usernameIn(req)));
  });

  router.delete("/system/users/:username/mfa", adminOnly, async (req, res) => {
    await resetUserFactors(services, usernameIn(req));
    res.status(204).end();
  });

  // The client's `userExists`. It tells no more than an attempt to register the name would.
  router.post("/reg/:username/server", async (req, res) => {
    await requireUser(services, usernameIn(req));
    reply(services, res, { server: urlOf(services, "") });
  });

  return router;
}
