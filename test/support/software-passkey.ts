import { isoCBOR } from "@simplewebauthn/server/helpers";
import { createHash, generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { bodyOf } from "./http";

const sha256 = (data) => createHash("sha256").update(data).digest();
const [PRESENT, VERIFIED, HAS_CREDENTIAL] = [0x01, 0x04, 0x40];

/** A P-256 authenticator and its browser, for tests that need WebAuthn answers without starting one. */
export class SoftwarePasskey {
  verifiesUser = true;

  constructor(origin, saved = {}) {
    this.origin = origin;
    this.id = saved.id ?? randomBytes(16).toString("base64url");
    this.jwk = saved.jwk ?? generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({ format: "jwk" });
  }

  /** Adds it to the account of a user with fresh proof. */
  static async enrol(user, fields = {}) {
    const passkey = Object.assign(new SoftwarePasskey(user.relayer.config.http.publicUrl), fields);
    const { id, options } = bodyOf(await user.post("/v1/factors", { type: "passkey" }), 201);
    bodyOf(await user.post(`/v1/factors/${id}/confirm`, { credential: passkey.create(options) }), 200);
    return Object.assign(passkey, { factorId: id });
  }

  create({ challenge }, attestation = { fmt: "none", attStmt: new Map() }) {
    const [id, x, y] = [this.id, this.jwk.x, this.jwk.y].map((text) => Buffer.from(text, "base64url"));
    // COSE's labels for key type, algorithm, curve and coordinates (RFC 9053).
    const publicKey = isoCBOR.encode(
      new Map([
        [1, 2],
        [3, -7],
        [-1, 1],
        [-2, x],
        [-3, y],
      ]),
    );
    const credential = [Buffer.alloc(16), Buffer.from([0, id.length]), id, publicKey];
    const authData = Buffer.concat([this.#header(HAS_CREDENTIAL), ...credential]);
    const attestationObject = isoCBOR.encode(new Map(Object.entries({ ...attestation, authData })));
    const answer = this.#answer({ clientDataJSON: this.#clientData("webauthn.create", challenge), attestationObject });
    return { ...answer, response: { ...answer.response, transports: ["internal"] } };
  }

  get({ challenge }) {
    const clientDataJSON = this.#clientData("webauthn.get", challenge);
    const authenticatorData = this.#header();
    const signed = Buffer.concat([authenticatorData, sha256(clientDataJSON)]);
    return this.#answer({
      clientDataJSON,
      authenticatorData,
      signature: sign("sha256", signed, { key: this.jwk, format: "jwk" }),
    });
  }

  #header(more = 0) {
    const flags = PRESENT | (this.verifiesUser ? VERIFIED : 0) | more;
    return Buffer.concat([sha256(new URL(this.origin).hostname), Buffer.from([flags, 0, 0, 0, 0])]);
  }

  #clientData(type, challenge) {
    return Buffer.from(JSON.stringify({ type, challenge, origin: this.origin }));
  }

  #answer(fields) {
    const encoded = Object.entries(fields).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64url")]);
    return {
      id: this.id,
      rawId: this.id,
      type: "public-key",
      clientExtensionResults: {},
      response: Object.fromEntries(encoded),
    };
  }
}
