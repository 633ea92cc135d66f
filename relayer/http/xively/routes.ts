import { Router } from "express";
import { z } from "zod";
import { emailAddress, password, plainText, typedCode } from "../../common/fields";
import { parse } from "../../common/parse";
import type { Account } from "../../core/accounts/account";
import { csrfTokenOf } from "../../core/accounts/csrf";
import { codeEvidence } from "../../core/factors/code-evidence";
import { sendChallenge } from "../../core/factors/send-challenge";
import { logInWithPassword } from "../../core/sign-in/password-login";
import { verifySession } from "../../core/sign-in/verify-session";
import type { Services } from "../../services";
import type { FactorType } from "../../settings/settings";
import { formBody, jsonBody } from "../bodies";
import { presentHold } from "../hold";
import { placeOf } from "../place";
import { userAgent } from "../request";
import { grantTokens, PENDING, pendingSession, sessionToRenew } from "./credentials";

const mfaMethod = z.enum(["totp", "sms"]);

const FACTORS_OF: Record<z.output<typeof mfaMethod>, FactorType[]> = {
  totp: ["totp", "backup"],
  sms: ["sms", "voice"],
};

const loginBody = z.object({
  emailAddress,
  password,
  accountId: z.union([plainText(100).min(1), z.int()]).transform(String),
});
const triggerBody = z.object({ mfaMethod });
const codeBody = z.object({ mfaMethod, code: typedCode });

export function xivelyRoutes(services: Services): Router {
  const { bodyBytes } = services.settings.limits;
  const router = Router().use(formBody(bodyBytes), jsonBody(bodyBytes));

  router.post("/auth/login-user", async (req, res) => {
    const { emailAddress: email, password, accountId } = parse(loginBody, req.body ?? {});
    const reaches = ({ organisationId }: Account): boolean => organisationId?.toString() === accountId;
    const options = { ...PENDING, reaches, client: userAgent(req), place: placeOf(req) };
    const { token, session, account } = await logInWithPassword(services, { email, password }, options);
    const hold = presentHold(account, services.clock());
    if (!session.pendingOn) return void res.json({ ...(await grantTokens(services, session, res)), hold });
    const mfaSetupRequired = session.mustEnrol ? true : undefined;
    res.status(202).json({ mfaToken: token, csrfToken: csrfTokenOf(services, session), mfaSetupRequired, hold });
  });

  router.post("/auth/mfa-trigger-auth", async (req, res) => {
    const session = await pendingSession(services, req);
    const { mfaMethod } = parse(triggerBody, req.body ?? {});
    if (mfaMethod === "sms") await sendChallenge(services, session, "phone");
    res.status(202).json({ status: "poll" });
  });

  router.post("/auth/mfa-login-user", async (req, res) => {
    const pending = await pendingSession(services, req);
    const { mfaMethod, code } = parse(codeBody, req.body ?? {});
    const options = { types: FACTORS_OF[mfaMethod] };
    const { session, account } = await verifySession(services, pending, codeEvidence(code), options);
    const hold = presentHold(account, services.clock());
    res.json({ status: "allowed", ...(await grantTokens(services, session, res)), hold });
  });

  router.post("/sessions/renew-session", async (req, res) => {
    const { jwt } = await grantTokens(services, await sessionToRenew(services, req), res);
    res.json({ jwt });
  });

  return router;
}
