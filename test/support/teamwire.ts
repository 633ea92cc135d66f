import { expect } from "chai";
import { decode } from "jpeg-js";
import jsQR from "jsqr";
import { base64, linesOf } from "./admin";
import { bodyOf } from "./http";

/** A client of Teamwire's admin API, which keeps its cookie. Paths are below `/v<version>/admin/`. */
export class TeamwireClient {
  constructor(relayer, fields = {}) {
    Object.assign(this, { relayer, version: 15 }, fields);
  }

  get = (path, headers?) => this.request("GET", path, undefined, headers);
  post = (path, body = {}) => this.request("POST", path, body);
  put = (path, body?) => this.request("PUT", path, body);
  delete = (path) => this.request("DELETE", path);

  request(method, path, body, headers = {}) {
    const cookie = this.cookie && { cookie: this.cookie };
    return this.relayer.request(method, `/v${this.version}/admin/${path}`, {
      body,
      headers: { ...cookie, ...headers },
    });
  }

  async logIn({ email, password }, token?) {
    const reply = await this.post("login/", { email, password, token });
    this.cookie = reply.headers.get("set-cookie")?.split(";")[0] ?? this.cookie;
    return reply;
  }

  /** Asks for a QR code and scans it. */
  async scan() {
    const reply = await this.get("2fa/");
    bodyOf(reply, 200);
    const uri = readJpegQr(reply.bytes);
    return { reply, uri, secret: new URL(uri).searchParams.get("secret") };
  }

  async invite(email, fields = {}) {
    return this.post("users/", { first_name: "Ada", last_name: "Lovelace", email, ...fields });
  }

  async detail(id) {
    return bodyOf(await this.get(`users/${id}/`), 200);
  }

  /** What is streamed for each user, between the count and the end mark. */
  async bulk(operation, users) {
    const [first, ...rest] = linesOf(await this.post("users/bulk/", { operation, users }));
    expect([first, rest.pop()]).to.deep.equal([{ total_no_of_users: users.length }, { finished: true }]);
    return rest;
  }

  async importCsv(file, send_mail = false) {
    return bodyOf(await this.post("users/csv/", { file: base64(file), send_mail }), 200);
  }
}

/** A client in which this admin has logged in. */
export async function teamwireAs(admin, token = admin.secret && admin.nextCode()) {
  const client = new TeamwireClient(admin.relayer);
  bodyOf(await client.logIn(admin, token), 200);
  return client;
}

export function readJpegQr(bytes) {
  const { data, width, height } = decode(bytes);
  return jsQR(new Uint8ClampedArray(data), width, height)?.data;
}
