import { Router, type Request, type RequestHandler } from "express";
import type { Services } from "../../services";
import { clientAddress } from "../request";
import { runBatch } from "./batch";
import { visitOf } from "./credentials";
import { callMethod, type Access, type MethodName } from "./methods";
import { requestReset, resetPassword } from "./password-methods";
import { reply } from "./reply";
import { personalSession, tokenOf } from "./tokens";

/** Without the token, and with `streams[]` read as `streams`. */
function queryOf({ query: { auth, ...query } }: Request): object {
  return Object.fromEntries(Object.entries(query).map(([key, value]) => [key.replace(/\[\]$/, ""), value]));
}

const bodyOf = (req: Request): unknown => req.body ?? {};
const idOf = (req: Request): object => ({ id: req.params.id });
const updateOf = (req: Request): object => ({ ...idOf(req), update: bodyOf(req) });

export function methodRoutes(services: Services): Router {
  async function accessOf(req: Request): Promise<Access> {
    return {
      session: await personalSession(services, req),
      token: tokenOf(req),
      ip: clientAddress(req),
      ...visitOf(req),
    };
  }

  function answer(name: MethodName, paramsOf: (req: Request) => unknown, status = 200): RequestHandler {
    return async (req, res) => {
      reply(services, res, await callMethod(services, await accessOf(req), name, paramsOf(req)), status);
    };
  }

  function answerAnyone(method: typeof requestReset): RequestHandler {
    return async (req, res) => reply(services, res, await method(services, visitOf(req), bodyOf(req)));
  }

  return Router()
    .post("/:username/account/change-password", answer("account.changePassword", bodyOf))
    .post("/:username/account/request-password-reset", answerAnyone(requestReset))
    .post("/:username/account/reset-password", answerAnyone(resetPassword))
    .get("/:username/access-info", answer("getAccessInfo", queryOf))
    .get("/:username/streams", answer("streams.get", queryOf))
    .get("/:username/events", answer("events.get", queryOf))
    .post("/:username/events", answer("events.create", bodyOf, 201))
    .get("/:username/events/:id", answer("events.getOne", idOf))
    .put("/:username/events/:id", answer("events.update", updateOf))
    .delete("/:username/events/:id", answer("events.delete", idOf))
    .post("/:username", async (req, res) => {
      reply(services, res, { results: await runBatch(services, () => accessOf(req), req.body) });
    });
}
