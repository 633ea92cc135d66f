import { expect } from "chai";
import { bodyOf } from "./http";
import { PASSWORD, User } from "./user";

export const APP_ID = "test-app";

let people = 0;

/** An entry of `custom.systemStreams`. */
export const stream = (id, rest = {}) => ({ id, name: id, type: "identifier/string", ...rest });

/** Asserts an error in Pryv's words, and returns it. */
export function expectPryvError(reply, status, id) {
  expect([reply.status, reply.body?.error?.id], reply.text).to.deep.equal([status, id]);
  expect(reply.body.meta).to.have.keys("apiVersion", "serverTime", "serial");
  return reply.body.error;
}

export function tryRegister(relayer, fields = {}) {
  const body = { username: `person-${++people}`, password: PASSWORD, appId: APP_ID, ...fields };
  return relayer.request("POST", "/pryv/users", { body });
}

/** Registered, with a personal token and no factor yet. */
export async function pryvUser(relayer, fields = {}) {
  const { username, apiEndpoint } = bodyOf(await tryRegister(relayer, fields), 201);
  return new PryvUser(relayer, username, new URL(apiEndpoint).username);
}

/** A person with one personal token on the Pryv API. */
export class PryvUser {
  constructor(relayer, username, token?) {
    Object.assign(this, { relayer, username, token });
  }

  get = (path, token?) => this.request("GET", path, undefined, token);
  post = (path, body = {}, token?) => this.request("POST", path, body, token);
  put = (path, body) => this.request("PUT", path, body);
  delete = (path) => this.request("DELETE", path);

  request(method, path, body?, token = this.token) {
    const headers = token ? { authorization: token } : {};
    return this.relayer.request(method, `/pryv/${this.username}/${path}`, { body, headers });
  }

  /** The same session, on the native API. */
  native(credentials = {}) {
    return new User(this.relayer, { token: this.token, ...credentials });
  }

  tryLogin(fields = {}, headers = {}) {
    const body = { username: this.username, password: PASSWORD, appId: APP_ID, ...fields };
    return this.relayer.request("POST", `/pryv/${this.username}/auth/login`, { body, headers });
  }

  async mfaToken() {
    const { mfaToken } = bodyOf(await this.tryLogin(), 200);
    expect(mfaToken).to.be.a("string");
    return mfaToken;
  }

  /** Takes a new personal token, with the code that the relayer's provider got if one is asked for. */
  async logIn(code = () => this.relayer.sms.lastCode()) {
    const { token, mfaToken } = bodyOf(await this.tryLogin(), 200);
    this.token = token ?? bodyOf(await this.post("mfa/verify", { code: code() }, mfaToken), 200).token;
    return this;
  }

  /** Needs a relayer that was started with `sms`. Returns the MFA token. */
  async activate(phone = this.relayer.newPhone()) {
    this.phone = phone;
    return bodyOf(await this.post("mfa/activate", { phone, message: "Your code: {{ code }}" }), 302).mfaToken;
  }

  async enrol(phone?) {
    const mfaToken = await this.activate(phone);
    const confirmed = await this.post("mfa/confirm", { code: this.relayer.sms.lastCode() }, mfaToken);
    return Object.assign(this, { recoveryCodes: bodyOf(confirmed, 200).recoveryCodes });
  }

  async events(query = "") {
    return bodyOf(await this.get(`events?${query}`), 200).events;
  }

  /** The content of each account event, by id. */
  async fields() {
    const events = await this.events("streams=:_system:account&limit=100");
    return Object.fromEntries(events.map(({ id, content }) => [id, content]));
  }
}
