import { convertCertBufferToPEM, validateCertificatePath } from "@simplewebauthn/server/helpers";
import { expect } from "chai";
import { MINUTE } from "../../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../../support/http";
import { startProvider } from "../../../support/providers";
import { useRelayer } from "../../../support/relayer";
import { SoftwarePasskey } from "../../../support/software-passkey";
import { byPasskey, newOwner, tryPasskey } from "../../../support/theft";

/** Self-signed, with its revocation list at http://127.0.0.1:00000/list. */
const CERTIFICATE = `
  MIIBpTCCAUqgAwIBAgIUB3VRg9xd747bqUZVuyFx/cpCVqswCgYIKoZIzj0EAwIwDzENMAsGA1UEAwwEdGVzdDAgFw0yNjEyMjQx
  MTI0MjNaGA8yMTI2MTEzMDExMjQyM1owDzENMAsGA1UEAwwEdGVzdDBZMBMGByqGSM49AgEGCCqGSM49AwEHA0IABD+n/nVN5h0O
  u3NDA0lVS5wUDlp3roIXOf3KQhRNR+zEJhCbx4ZMJIlIfmrb7IcOqkoqY1mWff6jfswGXSGkMQijgYEwfzAdBgNVHQ4EFgQUtvLk
  qIxz5bLvvrcwt14ZgJP+iK8wHwYDVR0jBBgwFoAUtvLkqIxz5bLvvrcwt14ZgJP+iK8wDwYDVR0TAQH/BAUwAwEB/zAsBgNVHR8E
  JTAjMCGgH6AdhhtodHRwOi8vMTI3LjAuMC4xOjAwMDAwL2xpc3QwCgYIKoZIzj0EAwIDSQAwRgIhAMO4RmEuoAXNnfd62FFB3s6K
  yCNvGqx/jdZeuYYSDjCEAiEAy7tOluMctkp2VZqzu2drEUhWLr2JBN35xlfo6jbSAGE=`;

describe("a passkey alone", () => {
  const relayer = useRelayer({ sms: true });
  let owner, passkey;
  beforeEach(async () => {
    owner = await (await newOwner(relayer)).verify();
    passkey = await SoftwarePasskey.enrol(owner);
  });
  const expectRefusal = async (request) => expectProblem(await request, 401, "invalid_credentials");

  it("signs in with strong proof, by options that name no account", async () => {
    const { options } = bodyOf(await owner.post("/v1/sessions/passkey-options"), 200);
    expect(options).to.include({ userVerification: "required" }).and.not.have.property("allowCredentials");
    const user = await byPasskey(owner, passkey);
    expect(bodyOf(await user.get("/v1/sessions/current"), 200)).to.include({
      method: "passkey",
      level: "verified",
      strong: true,
    });
    expect(bodyOf(await user.get("/v1/factors"), 200).factors.at(-1)).to.include({ type: "passkey", signsIn: true });
  });

  it("answers each challenge once, within 5 minutes, and no challenge of another kind", async () => {
    const signIn = (credential) => owner.post("/v1/sessions", { credential });
    const answer = async (path = "passkey-options") =>
      passkey.get(bodyOf(await owner.post(`/v1/sessions/${path}`), 200).options);
    const [once, late] = [await answer(), await answer()];
    const replies = await Promise.all([1, 2, 3].map(() => signIn(once)));
    expect(replies.map(({ status }) => status).sort()).to.deep.equal([201, 401, 401]);
    await expectRefusal(signIn(await answer("passkey-challenge")));
    relayer.advance(5 * MINUTE);
    await expectRefusal(signIn(late));
  });

  it("is refused without user verification, from another origin or key, when malformed, and once removed", async () => {
    const { origin, id, jwk } = passkey;
    const impostors = [
      Object.assign(new SoftwarePasskey(origin, { id, jwk }), { verifiesUser: false }),
      new SoftwarePasskey("http://localhost:1", { id, jwk }),
      new SoftwarePasskey(origin, { id }),
      new SoftwarePasskey(origin),
    ];
    for (const impostor of impostors) await expectRefusal(tryPasskey(relayer, impostor));
    for (const response of [undefined, 1, { clientDataJSON: btoa("null") }]) {
      await expectRefusal(tryPasskey(relayer, passkey, () => ({ id, response })));
    }
    bodyOf(await owner.delete(`/v1/factors/${passkey.factorId}`), 204);
    await expectRefusal(tryPasskey(relayer, passkey));
  });

  it("is refused for a disabled account", async () => {
    await relayer.onAccount(owner.id, { state: "disabled" });
    expectProblem(await tryPasskey(relayer, passkey), 403, "account_disabled");
  });

  it("cannot have its id registered by another account", async () => {
    const thief = await relayer.walletUser();
    const { id, options } = bodyOf(await thief.post("/v1/factors", { type: "passkey" }), 201);
    const credential = new SoftwarePasskey(passkey.origin, { id: passkey.id }).create(options);
    expectProblem(await thief.post(`/v1/factors/${id}/confirm`, { credential }), 403, "invalid_code");
  });

  it("gets its owner in to undo the hold of a thief who has removed it", async () => {
    await owner.enrolSms();
    const thief = await owner.again();
    await thief.verify(await thief.smsCode());
    bodyOf(await thief.delete(`/v1/factors/${passkey.factorId}`), 204);
    await thief.enrolTotp();
    const user = await byPasskey(owner, passkey);
    expect(user.session).to.include({ level: "basic" }).and.have.property("hold");
    const { options } = bodyOf(await user.post("/v1/sessions/passkey-challenge", { purpose: "undo" }), 200);
    bodyOf(await user.post("/v1/holds/undo", { credential: passkey.get(options) }), 204);
    bodyOf(await (await byPasskey(owner, passkey)).approve(), 201);
  });

  it("is registered without a request to the revocation URL of a certificate that comes with it", async () => {
    const lists = await startProvider(() => [404]);
    try {
      const certificate = Buffer.from(CERTIFICATE, "base64");
      certificate.write(new URL(lists.url).port.padStart(5, "0"), certificate.indexOf("00000/list"));
      const { id, options } = bodyOf(await owner.post("/v1/factors", { type: "passkey" }), 201);
      const attestation = { fmt: "apple", attStmt: new Map([["x5c", [new Uint8Array(certificate)]]]) };
      const credential = new SoftwarePasskey(passkey.origin).create(options, attestation);
      bodyOf(await owner.post(`/v1/factors/${id}/confirm`, { credential }), 200);
      expect(lists.requests).to.be.empty;

      // Whoever does check this certificate makes the request.
      const pem = [convertCertBufferToPEM(new Uint8Array(certificate))];
      await Promise.allSettled([validateCertificatePath(pem, pem)]);
      expect(lists.requests.map(({ path }) => path)).to.include("/list");
    } finally {
      await lists.close();
    }
  });
});
