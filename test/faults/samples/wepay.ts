import { bodyOf } from "../../support/http";
import { bearer, sentBy } from "./people";

const number = (phone) => ({ country_code: "+41", phone_number: phone.slice("+41".length) });
const answer = (user) => ({
  mfa_id: Number(user.totpId),
  challenge: { code: user.nextCode(), keep_session: true, cookie_domain: ".example.com" },
});
const cookieOf = async (user) => bodyOf(await user.post("/v2/user/mfa/confirm", answer(user)), 200).cookie.signature;

export const wepaySamples = {
  "POST /user/mfa/create": sentBy("enrolled", async (user) => ({
    body: { type: "sms", nickname: "Phone", setup_data: number(user.relayer.newPhone()), cookie: await cookieOf(user) },
  })),
  "POST /user/mfa/validate_cookie": sentBy("enrolled", async (user) => ({
    body: { mfa_id: user.totpId, cookie: await cookieOf(user) },
  })),
  "POST /user/mfa/send_challenge": sentBy("texted", (user) => ({ body: { mfa_id: user.smsId, force_voice: true } })),
  "POST /user/mfa/send_default_challenge": sentBy("texted", () => ({ body: {} })),
  "POST /user/mfa/confirm": sentBy("enrolled", (user) => ({ body: answer(user) })),
  "POST /user/mfa/find": sentBy("enrolled", () => ({ body: { challenge: "authenticator" } })),
  "POST /user/mfa/modify": sentBy("enrolled", (user) => ({ body: { mfa_id: user.totpId } })),
  "POST /user/mfa/reset": sentBy("texted", async (user, people) => ({
    headers: bearer(await people.platformToken(user)),
    body: { old_phone: number(user.phone), security_questions_answered: true, original_ip: "127.0.0.1" },
  })),
};
