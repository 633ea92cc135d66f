import { Router } from "express";
import { z } from "zod";
import { password, plainText, username } from "../../common/fields";
import { parse } from "../../common/parse";
import { logOut } from "../../core/accounts/sessions";
import { logIn } from "../../core/streams/mfa/login";
import { register } from "../../core/streams/register";
import type { Services } from "../../services";
import { placeOf } from "../place";
import { clientAddress } from "../request";
import { appId, credentials, parseCredentials, visitOf } from "./credentials";
import { translateRefusal } from "./errors";
import { apiEndpointOf, reply } from "./reply";
import { personalSession } from "./tokens";

const registrationBody = z.looseObject({
  username,
  password,
  appId,
  invitationToken: plainText(200).nullish(),
  referer: plainText(200).nullish(),
});

const loginBody = credentials.extend({ appId });

export function authRoutes(services: Services): Router {
  const router = Router();

  router.post(["/users", "/reg/users"], async (req, res) => {
    const body = parse(registrationBody, req.body ?? {});
    const { token } = await register(services, body, clientAddress(req), placeOf(req));
    reply(services, res, { username: body.username, apiEndpoint: apiEndpointOf(services, body.username, token) }, 201);
  });

  router.post("/:username/auth/login", async (req, res) => {
    const body = parseCredentials(loginBody, req);
    const { token, session, account, undelivered } = await logIn(services, body, visitOf(req).page, placeOf(req));
    if (session.pendingOn) {
      reply(services, res, { mfaToken: token, challengeError: undelivered && translateRefusal(undelivered).error });
    } else {
      const apiEndpoint = apiEndpointOf(services, body.username, token);
      reply(services, res, { token, apiEndpoint, preferredLanguage: account.language });
    }
  });

  router.post("/:username/auth/logout", async (req, res) => {
    await logOut(services, await personalSession(services, req));
    reply(services, res, {});
  });

  return router;
}
