import { Router } from "express";
import { z } from "zod";
import { Refusal } from "../../common/errors";
import { emailAddress, password, plainText } from "../../common/fields";
import { parse } from "../../common/parse";
import { logOut } from "../../core/accounts/sessions";
import { logInAdmin, requestRecoveryToken } from "../../core/admin/admin-login";
import type { Services } from "../../services";
import { placeOf } from "../place";
import { jsonBody } from "../bodies";
import { presentHold } from "../hold";
import { clearSessionCookie, identify, setSessionCookie } from "./session";

const loginBody = z.object({ email: emailAddress, password, token: z.string().trim().max(100).nullish() });

const recoverBody = z.object({ email: emailAddress, mobile: plainText(40) });

/** A wrong token is 403 during set-up, but 401 here. */
function asFailedLogin(error: unknown): never {
  if (!(error instanceof Refusal) || error.code !== "invalid_code") throw error;
  throw new Refusal("invalid_credentials", error.message);
}

export function loginRoutes(services: Services): Router {
  const router = Router();
  const readBody = jsonBody(services.settings.limits.bodyBytes);

  router.post("/login", readBody, async (req, res) => {
    const { token, ...credentials } = parse(loginBody, req.body ?? {});
    const opened = await logInAdmin(services, { ...credentials, code: token ?? undefined }, placeOf(req)).catch(
      asFailedLogin,
    );
    setSessionCookie(res, services, opened);
    res.json({
      mfa_setup_required: opened.session.mustEnrol ? true : undefined,
      hold: presentHold(opened.account, services.clock()),
    });
  });

  router.post("/logout", async (req, res) => {
    clearSessionCookie(res, services);
    await logOut(services, (await identify(services, req)).session);
    res.json({});
  });

  router.post("/2fa/recover", readBody, async (req, res) => {
    const { email, mobile } = parse(recoverBody, req.body ?? {});
    await requestRecoveryToken(services, email, mobile);
    res.json({});
  });

  return router;
}
