import { expect } from "chai";
import { Wallet } from "ethers";
import { generateKey } from "../../../../relayer/settings/keys";
import { FACES } from "../../../support/faces";
import { PryvUser } from "../../../support/pryv";
import { SoftwarePasskey } from "../../../support/software-passkey";
import { TeamwireClient } from "../../../support/teamwire";
import { totpAt, User } from "../../../support/user";
import { XivelyApp } from "../../../support/xively";

const newWallet = () => new Wallet(generateKey());
let made = 0;

/**
 * Someone with the owner's key, her password, or both. He tries whatever he is told to, keeps all that he gains, and
 * shrugs off refusals.
 */
export class Thief {
  /** Newest first. */
  tokens = [];
  secrets = [];
  backupCodes = [];
  phoneIds = [];

  constructor(relayer, owner, has) {
    const { email, username, organisationId, wallet, password } = owner;
    Object.assign(this, { relayer, email, username, organisationId, target: wallet.address });
    this.keys = has.includes("key") ? [wallet] : [];
    this.password = has.includes("password") ? password : "a wrong password";
  }

  /** His newest session, as any face's driver takes it. */
  get user() {
    const { email, username, organisationId, password } = this;
    return new User(this.relayer, { email, username, organisationId, password, token: this.tokens[0] });
  }

  /** The body of a reply that granted what he asked. No reply may be the relayer's own failure. */
  async got(request) {
    const reply = await request;
    expect(reply.status, reply.text).to.be.below(500);
    return reply.status < 400 ? (reply.body ?? {}) : undefined;
  }

  keep(token) {
    if (token) this.tokens.unshift(token);
    return token;
  }

  /** A code of a factor of his own, if he has one, and else a guess. */
  code() {
    return this.secrets[0] ? this.user.nextCode(this.secrets[0]) : (this.backupCodes.pop() ?? "000000");
  }

  async signInWithKey(key = this.keys[0]) {
    if (!key) return undefined;
    return this.keep((await this.got(this.user.post("/v1/sessions", await this.relayer.signChallenge(key))))?.token);
  }

  async signInWithPassword(face, code = () => this.code()) {
    return this.keep(await PASSWORD_LOGINS[face](this, code));
  }

  /** Whichever of his ways in still works. */
  async signIn() {
    return (await this.signInWithPassword("native")) ?? this.signInWithKey();
  }

  async verify() {
    return this.got(this.user.tryCode(this.code()));
  }

  async verifyByPhone() {
    const [id] = this.phoneIds;
    if (id && (await this.got(this.user.post(`/v1/factors/${id}/challenge`))))
      await this.got(this.user.tryCode(this.relayer.sms.lastCode()));
  }

  async addTotp(face) {
    if (face === "Teamwire") return this.addTotpAsAdmin();
    const { secret, confirm } = await FACES[face].addTotp(this.user);
    if (secret && (await confirm(totpAt(secret, this.relayer.now))) === "accepted") this.secrets.unshift(secret);
  }

  async addTotpAsAdmin() {
    const client = this.teamwire();
    if (!(await this.got(client.get("2fa/")))) return;
    const { secret } = await client.scan();
    if (await this.got(client.post("2fa/", { token: totpAt(secret, this.relayer.now) }))) this.secrets.unshift(secret);
  }

  async addPhone(face) {
    const phone = this.relayer.newPhone();
    const { verdict, confirm } = await FACES[face].addPhone(this.user, phone);
    if (verdict !== "accepted" || (await confirm(this.relayer.sms.lastCode())) !== "accepted") return;
    this.phoneIds.unshift((await this.factors()).findLast(({ type }) => type === "sms")?.id);
  }

  async addBackupCodes() {
    const added = await this.got(this.user.post("/v1/factors", { type: "backup" }));
    this.backupCodes = added?.backupCodes ?? this.backupCodes;
  }

  async addPasskey() {
    const added = await this.got(this.user.post("/v1/factors", { type: "passkey" }));
    if (!added) return;
    const credential = new SoftwarePasskey(this.relayer.config.http.publicUrl).create(added.options);
    const confirmed = await this.got(this.user.post(`/v1/factors/${added.id}/confirm`, { credential }));
    this.backupCodes = confirmed?.backupCodes ?? this.backupCodes;
  }

  async factors() {
    return (await this.got(this.user.get("/v1/factors")))?.factors ?? [];
  }

  async removeFactors(face) {
    if (face === "Pryv") return this.got(this.pryv().post("mfa/deactivate"));
    if (face === "Teamwire") return this.got(this.teamwire().delete("2fa/"));
    for (const { id } of await this.factors()) await this.got(this.user.delete(`/v1/factors/${id}`));
  }

  async changePassword(face) {
    const [current, next] = [this.password, `the thief's password ${++made}`];
    const request =
      face === "Pryv"
        ? this.pryv().post("account/change-password", { oldPassword: current, newPassword: next })
        : this.user.put("/v1/account/password", { currentPassword: current, password: next });
    if (await this.got(request)) this.password = next;
  }

  async changeEmail() {
    const email = `thief${++made}@example.com`;
    if (!(await this.got(this.user.patch("/v1/account", { email })))) return;
    this.email = this.mailbox = email;
    const token = await this.relayer.mailedToken(email);
    await this.got(this.user.post("/v1/email-confirmations/complete", { token }));
  }

  async resetPasswordByMail() {
    await this.got(this.user.post("/v1/password-resets", { email: this.email }));
    const token = this.mailbox && (await this.relayer.mailedToken(this.mailbox));
    const password = `the thief's password ${++made}`;
    if (token && (await this.got(this.user.post("/v1/password-resets/complete", { token, password }))))
      this.password = password;
  }

  async linkOwnWallet() {
    const key = newWallet();
    if (await this.got(this.user.linkWallet(key))) this.keys.push(key);
  }

  /** To a new account of his own, with a factor of his own. */
  async moveWallet() {
    const [key] = this.keys;
    if (key?.address !== this.target) return;
    const { transferToken } = (await this.got(this.user.post(`/v1/wallets/${this.target}/transfers`))) ?? {};
    const own = await (await new User(this.relayer, { wallet: newWallet() }).signIn()).enrolTotp();
    if (!(await this.got(own.linkWallet(key, { transferToken })))) return;
    this.keep(own.token);
    this.secrets.unshift(own.secret);
  }

  /** Whether any session and factor of his gets an approval for her wallet. */
  async approves() {
    const codes = this.secrets.slice(0, 2).map((secret) => () => this.user.nextCode(secret));
    if (this.backupCodes.length > 0) codes.push(() => this.backupCodes[0]);
    for (const token of this.tokens.slice(0, 2))
      for (const code of codes) {
        const user = new User(this.relayer, { token });
        if (await this.got(user.approve(code(), { primaryWallet: this.target }))) return true;
      }
    return false;
  }

  pryv() {
    return new PryvUser(this.relayer, this.username, this.tokens[0]);
  }

  teamwire() {
    return new TeamwireClient(this.relayer, { cookie: `admin-session=${this.tokens[0]}` });
  }
}

/** Each gives the token of a finished login, if it gets that far. */
export const PASSWORD_LOGINS = {
  async native(thief) {
    const { email, password } = thief;
    return (await thief.got(thief.user.post("/v1/sessions", { email, password })))?.token;
  },
  async Xively(thief, code) {
    const app = new XivelyApp(thief.relayer, thief.organisationId);
    const { jwt, mfaToken } = (await thief.got(app.logIn(thief))) ?? {};
    return mfaToken ? (await thief.got(app.answer(mfaToken, code())))?.jwt : jwt;
  },
  async Pryv(thief, code) {
    const { token, mfaToken } = (await thief.got(thief.pryv().tryLogin({ password: thief.password }))) ?? {};
    return mfaToken ? (await thief.got(thief.pryv().post("mfa/verify", { code: code() }, mfaToken)))?.token : token;
  },
  async Teamwire(thief, code) {
    const client = new TeamwireClient(thief.relayer);
    return (await thief.got(client.logIn(thief, code()))) && client.cookie.split("=")[1];
  },
};
