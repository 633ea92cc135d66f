import { bodyOf } from "./http";

/** An application that logs one organisation's users in. */
export class XivelyApp {
  constructor(relayer, accountId) {
    Object.assign(this, { relayer, accountId });
  }

  /** `fields` are columns of the organisation. */
  static async create(relayer, fields = {}) {
    return new XivelyApp(relayer, await relayer.organisation(fields));
  }

  newUser(fields = {}) {
    return this.relayer.passwordUser({ organisationId: this.accountId, ...fields });
  }

  post(path, options) {
    return this.relayer.request("POST", `/api/v1/${path}`, options);
  }

  logIn({ email, password }, changes = {}) {
    return this.post("auth/login-user", {
      body: { emailAddress: email, password, accountId: this.accountId, ...changes },
    });
  }

  async mfaToken(user) {
    return bodyOf(await this.logIn(user), 202).mfaToken;
  }

  trigger(mfaToken, mfaMethod = "sms") {
    return this.post("auth/mfa-trigger-auth", { headers: { "xively-mfa-token": mfaToken }, body: { mfaMethod } });
  }

  answer(mfaToken, code, mfaMethod = "totp") {
    return this.post("auth/mfa-login-user", { headers: { "xively-mfa-token": mfaToken }, body: { mfaMethod, code } });
  }

  /** A whole login, with the next TOTP code if the user has an authenticator. */
  async jwt(user) {
    const reply = user.secret ? this.answer(await this.mfaToken(user), user.nextCode()) : this.logIn(user);
    return bodyOf(await reply, 200).jwt;
  }

  renew(token) {
    return this.post("sessions/renew-session", { token });
  }
}
