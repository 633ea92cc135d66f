import { TOTP } from "otpauth";
import { bodyOf } from "./http";

export const PASSWORD = "correct horse battery staple";

/** From an RFC 6238 implementation other than the relayer's. */
export function totpAt(secret, timestamp) {
  return TOTP.generate({ secret: new TOTP({ secret }).secret, timestamp });
}

/** A person with one session on the native API. `relayer.walletUser()` and `relayer.passwordUser()` make one. */
export class User {
  constructor(relayer, credentials) {
    Object.assign(this, { relayer }, credentials);
  }

  get = (path) => this.request("GET", path);
  post = (path, body = {}) => this.request("POST", path, body);
  put = (path, body) => this.request("PUT", path, body);
  patch = (path, body) => this.request("PATCH", path, body);
  delete = (path) => this.request("DELETE", path);

  request(method, path, body) {
    return this.relayer.request(method, path, { token: this.token, body });
  }

  /** Signs in with the wallet if there is one, and else with the password. */
  async signIn(extras = {}) {
    const { wallet, email, password } = this;
    const credentials = wallet ? await this.relayer.signChallenge(wallet) : { email, password };
    this.session = bodyOf(await this.post("/v1/sessions", { ...credentials, ...extras }), 201);
    this.token = this.session.token;
    return this;
  }

  /** The same person, or a thief with their first factor, in a new session. */
  again(changes = {}) {
    const { relayer, wallet, email, password, secret, totpId, backupCodes, phone, smsId } = this;
    return new User(relayer, {
      wallet,
      email,
      password,
      secret,
      totpId,
      backupCodes,
      phone,
      smsId,
      ...changes,
    }).signIn();
  }

  /** Moves the clock on to the next step, and gives its TOTP code. */
  nextCode(secret = this.secret) {
    this.relayer.advance(30_000);
    return totpAt(secret, this.relayer.now);
  }

  /** Six digits that are not a current TOTP code. */
  wrongCode() {
    const current = [-30_000, 0, 30_000].map((shift) => totpAt(this.secret, this.relayer.now + shift));
    return ["000000", "111111", "222222", "333333"].find((code) => !current.includes(code));
  }

  async enrolTotp(extras = {}) {
    const { id, secret } = bodyOf(await this.post("/v1/factors", { type: "totp", ...extras }), 201);
    const confirmed = await this.post(`/v1/factors/${id}/confirm`, { code: totpAt(secret, this.relayer.now) });
    return Object.assign(this, {
      totpId: id,
      secret,
      backupCodes: bodyOf(confirmed, 200).backupCodes ?? this.backupCodes,
    });
  }

  /** Needs a relayer that was started with `sms`. */
  async enrolSms(phone = this.relayer.newPhone()) {
    const { id } = bodyOf(await this.post("/v1/factors", { type: "sms", phone }), 201);
    Object.assign(this, { smsId: id, phone });
    const confirmed = await this.post(`/v1/factors/${id}/confirm`, { code: await this.smsCode() });
    return Object.assign(this, { backupCodes: bodyOf(confirmed, 200).backupCodes ?? this.backupCodes });
  }

  async smsCode() {
    bodyOf(await this.post(`/v1/factors/${this.smsId}/challenge`), 202);
    return this.relayer.sms.lastCode();
  }

  tryCode(code) {
    return this.post("/v1/sessions/verify", { code });
  }

  async verify(code = this.nextCode()) {
    bodyOf(await this.tryCode(code), 200);
    return this;
  }

  /** Asks for one approval; of a call that does not matter, unless `fields` says otherwise. */
  approve(code = this.nextCode(), fields = {}) {
    const calls = [{ to: this.relayer.authenticator.target, data: "0x12345678" }];
    return this.post("/v1/approvals", { chainId: 31337, primaryWallet: this.wallet?.address, code, calls, ...fields });
  }

  async linkWallet(wallet, extras = {}) {
    return this.post("/v1/wallets", { ...(await this.relayer.signChallenge(wallet)), ...extras });
  }

  async accountId() {
    return bodyOf(await this.get("/v1/sessions/current"), 200).account.id;
  }
}
