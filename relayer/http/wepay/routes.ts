import { Router } from "express";
import { HOUR } from "../../common/clock";
import { parse } from "../../common/parse";
import { authenticateBearer } from "../../core/accounts/jwt";
import type { Access, Session } from "../../core/accounts/sessions";
import { addFactor, type NewFactor } from "../../core/changes/add-factor";
import { confirmFactor } from "../../core/changes/confirm-factor";
import { resetByPlatform } from "../../core/changes/platform-reset";
import { editFactor } from "../../core/changes/preferences";
import { codeEvidence } from "../../core/factors/code-evidence";
import { pickFactor, type Factor } from "../../core/factors/factor";
import { listFactors } from "../../core/factors/list-factors";
import { sendChallenge } from "../../core/factors/send-challenge";
import { checkDevice } from "../../core/sign-in/check-device";
import type { Services } from "../../services";
import { jsonBody } from "../bodies";
import { presentHold } from "../hold";
import { bearerToken } from "../request";
import { presentChallengeData, presentCookie, presentFactor } from "./replies";
import {
  confirmBody,
  createBody,
  findBody,
  modifyBody,
  resetBody,
  sendChallengeBody,
  validateCookieBody,
} from "./requests";

/** The request comes from the platform's server, so its `User-Agent` says nothing of the device. */
const DEVICE_NAME = "Browser (WePay cookie)";

export function wepayRoutes(services: Services): Router {
  const router = Router();
  // Not strict, because the npm client writes a call without arguments as `null`.
  const readBody = jsonBody(services.settings.limits.bodyBytes, { strict: false });

  function call(name: string, access: Access, answer: (session: Session, body: unknown) => Promise<object>): void {
    router.post(`/user/mfa/${name}`, readBody, async (req, res) => {
      const session = await authenticateBearer(services, bearerToken(req), access);
      res.json(await answer(session, req.body ?? {}));
    });
  }

  /** WePay has no passkeys, so its clients are shown none. */
  async function factorsOf(session: Session): Promise<Factor[]> {
    return (await listFactors(services, session)).factors.filter(({ type }) => type !== "passkey");
  }

  async function assertListed(session: Session, id: number): Promise<void> {
    pickFactor(await factorsOf(session), id);
  }

  call("create", "enrolling", async (session, body) => {
    const request = parse(createBody, body);
    const kind: NewFactor =
      "setup_data" in request
        ? { type: request.type, ...request.setup_data }
        : { type: request.type === "authenticator" ? "totp" : request.type };
    const factor = { ...kind, nickname: request.nickname ?? undefined };
    const enrolment = await addFactor(services, session, factor, { deviceToken: request.cookie ?? "" });
    return { ...presentFactor(enrolment.factor), challenge_data: await presentChallengeData(enrolment) };
  });

  call("validate_cookie", "complete", async (session, body) => {
    const { mfa_id, cookie } = parse(validateCookieBody, body);
    await checkDevice(services, session, cookie);
    await assertListed(session, mfa_id);
    return { challenge_required: false };
  });

  call("send_challenge", "enrolling", async (session, body) => {
    const { mfa_id, force_voice } = parse(sendChallengeBody, body);
    await assertListed(session, mfa_id);
    return presentFactor(await sendChallenge(services, session, mfa_id, force_voice ? "voice" : undefined));
  });

  call("send_default_challenge", "enrolling", async (session) =>
    presentFactor(await sendChallenge(services, session, "code")),
  );

  call("confirm", "enrolling", async (session, body) => {
    const { mfa_id, challenge } = parse(confirmBody, body);
    await assertListed(session, mfa_id);
    const trust = { name: DEVICE_NAME, lifetime: challenge.keep_session ? undefined : HOUR };
    const evidence = codeEvidence(challenge.code);
    const { factor, account, device } = await confirmFactor(services, session, mfa_id, evidence, { trust });
    const cookie = device && presentCookie(device, challenge.cookie_domain);
    return { ...presentFactor(factor), cookie, hold: presentHold(account, services.clock()) };
  });

  call("find", "enrolling", async (session, body) => {
    const { challenge } = parse(findBody, body);
    return (await factorsOf(session)).map(presentFactor).filter(({ type }) => !challenge || type === challenge);
  });

  call("modify", "complete", async (session, body) => {
    const { mfa_id } = parse(modifyBody, body);
    await assertListed(session, mfa_id);
    const leniency = { olderSession: true, platform: true };
    return presentFactor(await editFactor(services, session, mfa_id, { makeDefault: true }, leniency));
  });

  call("reset", "complete", async (session, body) => {
    const { old_phone, original_ip } = parse(resetBody, body);
    await resetByPlatform(services, session, { ...old_phone, ip: original_ip });
    return [];
  });

  return router;
}
