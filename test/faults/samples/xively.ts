import { bodyOf } from "../../support/http";
import { PASSWORD } from "../../support/user";
import { bearer, sentBy } from "./people";

const credentials = ({ email, organisationId }) => ({
  emailAddress: email,
  password: PASSWORD,
  accountId: organisationId,
});
const logIn = async (user) =>
  bodyOf(await user.relayer.request("POST", "/api/v1/auth/login-user", { body: credentials(user) }), 200);

function pending(who, body) {
  return async (people) => {
    const user = await people[who]();
    return { headers: { "xively-mfa-token": await people.pendingToken(user, "xively") }, body: body(user) };
  };
}

export const xivelySamples = {
  "POST /auth/login-user": async (people) => ({ body: credentials(await people.member()) }),
  "POST /auth/mfa-trigger-auth": pending("texted", () => ({ mfaMethod: "sms" })),
  "POST /auth/mfa-login-user": pending("enrolled", (user) => ({ mfaMethod: "totp", code: user.nextCode() })),
  "POST /sessions/renew-session": [
    sentBy("member", undefined, async (user) => bearer({ token: (await logIn(user)).jwt })),
    sentBy("member", undefined, async (user) => {
      const { jwt, csrfToken } = await logIn(user);
      return { cookie: `xively-access-token=${jwt}`, "xively-csrf-token": csrfToken };
    }),
  ],
};
