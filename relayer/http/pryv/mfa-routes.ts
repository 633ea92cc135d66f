import { Router, type Request, type RequestHandler } from "express";
import { z } from "zod";
import { typedCode } from "../../common/fields";
import { parse } from "../../common/parse";
import { invalidSession } from "../../core/accounts/sessions";
import { removeAllFactors } from "../../core/changes/remove-factors";
import { codeEvidence } from "../../core/factors/code-evidence";
import { verifySession } from "../../core/sign-in/verify-session";
import {
  assertMfaEnabled,
  beginActivation,
  confirmActivation,
  resendActivationCode,
} from "../../core/streams/mfa/activation";
import { challengeLogin } from "../../core/streams/mfa/login";
import { recoverAccount } from "../../core/streams/mfa/recover";
import type { Services } from "../../services";
import { placeOf } from "../place";
import { credentials, parseCredentials } from "./credentials";
import { apiEndpointOf, reply } from "./reply";
import { asMfaTokenError, openActivation, pendingLogin, personalSession, usernameIn } from "./tokens";

const MAX_VARIABLES = 20;

const activationBody = z
  .record(z.string().max(100), z.string().max(1000))
  .refine((data) => Object.keys(data).length <= MAX_VARIABLES, `must hold at most ${MAX_VARIABLES} values`);
const codeBody = z.object({ code: typedCode });
const recoveryBody = credentials.extend({ recoveryCode: typedCode });

const CODE_SENT = { message: "Please verify the MFA challenge." };
const NOTHING_TO_SEND = { message: "No code was sent. Verify with an authenticator's code or a recovery code." };
const DEACTIVATED = { message: "MFA deactivated." };

export function mfaRoutes(services: Services): Router {
  const router = Router();

  function withMfaToken(answer: (req: Request) => Promise<object>): RequestHandler {
    return async (req, res) => {
      const body = await answer(req).catch((error: unknown) => {
        throw asMfaTokenError(error);
      });
      reply(services, res, body);
    };
  }

  router.post("/:username/mfa/activate", async (req, res) => {
    const session = await personalSession(services, req);
    const mfaToken = await beginActivation(services, session, parse(activationBody, req.body ?? {}));
    reply(services, res, { mfaToken }, 302);
  });

  router.post(
    "/:username/mfa/confirm",
    withMfaToken(async (req) => {
      assertMfaEnabled(services);
      const activation = await openActivation(services, req);
      if (!activation) throw invalidSession();
      return { recoveryCodes: await confirmActivation(services, activation, parse(codeBody, req.body ?? {}).code) };
    }),
  );

  router.post(
    "/:username/mfa/challenge",
    withMfaToken(async (req) => {
      assertMfaEnabled(services);
      const activation = await openActivation(services, req);
      if (!activation) {
        return (await challengeLogin(services, await pendingLogin(services, req))) ? CODE_SENT : NOTHING_TO_SEND;
      }
      await resendActivationCode(services, activation);
      return CODE_SENT;
    }),
  );

  router.post(
    "/:username/mfa/verify",
    withMfaToken(async (req) => {
      const session = await pendingLogin(services, req);
      const { code } = parse(codeBody, req.body ?? {});
      const { token = "" } = await verifySession(services, session, codeEvidence(code));
      return { token, apiEndpoint: apiEndpointOf(services, usernameIn(req), token) };
    }),
  );

  router.post("/:username/mfa/deactivate", async (req, res) => {
    await removeAllFactors(services, await personalSession(services, req), { olderSession: true });
    reply(services, res, DEACTIVATED);
  });

  router.post("/:username/mfa/recover", async (req, res) => {
    await recoverAccount(services, parseCredentials(recoveryBody, req), placeOf(req));
    reply(services, res, DEACTIVATED);
  });

  return router;
}
