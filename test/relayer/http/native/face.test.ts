import { expect } from "chai";
import { Wallet } from "ethers";
import { MINUTE } from "../../../../relayer/common/clock";
import { nativeRoutes } from "../../../../relayer/http/native/routes";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD } from "../../../support/user";

describe("the native API", () => {
  const relayer = useRelayer({ config: { http: { allowedOrigins: ["https://dapp.example"] } } });
  const signIn = (body, headers) => relayer.request("POST", "/v1/sessions", { body, headers });

  it("says that it is up, and what it serves", async () => {
    bodyOf(await relayer.request("GET", "/healthz"), 200);
    expect(bodyOf(await relayer.request("GET", "/v1/info/"), 200)).to.deep.equal({
      signer: relayer.signer.address,
      chains: [{ chainId: 31337, authenticator: relayer.authenticator.target }],
    });
  });

  it("answers an unreadable request with a problem document that names the cause", async () => {
    expect(expectProblem(await signIn('{"password": "hunter2'), 400, "invalid_request")).to.deep.equal({
      type: "about:blank",
      title: "Bad Request",
      status: 400,
      code: "invalid_request",
      detail: "The request body is not valid JSON.",
      field: "body",
      reason: "malformed",
    });
    for (const body of ["null", "[]", '"text"', ""]) expectProblem(await signIn(body), 400, "invalid_request");
    expectProblem(await signIn("{}", { "content-encoding": "gzip" }), 400, "invalid_request");
    expectProblem(await signIn("{}", { "content-type": "application/json; charset=ebcdic" }), 400, "invalid_request");
    expect(expectProblem(await signIn(" ".repeat(300_000)), 413, "too_large").detail).to.include("262144 bytes");
    expectProblem(await relayer.request("DELETE", "/v1/factors/%E0%A4"), 400, "invalid_request");
    expectProblem(await relayer.request("GET", "/v1/nothing"), 404, "not_found");
  });

  it("names the field of the alternative that was meant", async () => {
    const fieldOf = async (body) => expectProblem(await signIn(body), 400, "invalid_request").field;
    expect(await fieldOf({ email: "ann@example.com" })).to.equal("password");
    expect(await fieldOf({ email: "ann", password: PASSWORD })).to.equal("email");
    expect(await fieldOf({ message: "text", signature: "0xz" })).to.equal("signature");
  });

  it("asks for a session on every route that is not public", async () => {
    for (const { method, path } of nativeRoutes.filter(({ access }) => access !== "public")) {
      for (const token of [undefined, "f".repeat(64)]) {
        const reply = await relayer.request(method.toUpperCase(), `/v1${path.replace(/:\w+/g, "1")}`, { token });
        expectProblem(reply, 401, "invalid_session");
      }
    }
  });

  it("lets browsers read replies, refusals too, from the listed origins only", async () => {
    const allowed = async (origin, method) => {
      const headers = {
        origin,
        "access-control-request-method": "POST",
        "access-control-request-headers": "authorization",
      };
      return (await relayer.request(method, "/v1/approvals", { headers })).headers.get("access-control-allow-origin");
    };
    for (const method of ["OPTIONS", "POST"]) {
      expect(await allowed("https://dapp.example", method)).to.equal("https://dapp.example");
      expect(await allowed("https://evil.example", method)).to.equal(null);
    }
    expect((await relayer.request("GET", "/v1/info")).headers.get("cache-control")).to.equal("no-store");
  });

  it("describes every route in OpenAPI", async () => {
    const { openapi, paths } = bodyOf(await relayer.request("GET", "/openapi.json"), 200);
    expect(openapi).to.equal("3.1.0");
    for (const { method, path, status } of nativeRoutes) {
      expect(paths[`/v1${path.replace(/:(\w+)/g, "{$1}")}`][method].responses).to.have.property(status);
    }
    const { schema } = paths["/v1/approvals"].post.requestBody.content["application/json"];
    expect(schema.required).to.have.members(["chainId", "primaryWallet", "code", "calls"]);
    expect(schema.properties.calls.maxItems).to.equal(32);
  });

  it("keeps secrets out of the log and the database", async () => {
    const user = await (await relayer.passwordUser()).enrolTotp();
    const { deviceToken } = bodyOf(
      await user.post("/v1/sessions/verify", { code: user.backupCodes[0], trustDevice: true }),
      200,
    );
    await relayer.request("GET", `/v1/factors?token=${user.token}`);
    const { db } = relayer.services;
    const tables = await db.introspection.getTables();
    const rows = await Promise.all(tables.map(({ name }) => db.selectFrom(name).selectAll().execute()));
    const kept = JSON.stringify([rows, relayer.logLines]);
    expect(kept).to.include(user.email).and.include("/sessions/verify");
    const backupCodes = user.backupCodes.flatMap((code) => [code, code.replaceAll("-", "")]);
    for (const secret of [user.token, user.secret, PASSWORD, deviceToken, "hunter2", ...backupCodes])
      expect(kept).to.not.include(secret);
  });

  describe("limits for each IP address", () => {
    const from = (address) => ({ headers: { "x-forwarded-for": address } });
    const statusFrom = async (address) => (await relayer.request("GET", "/v1/info", from(address))).status;

    it("refuses requests past the limit, whatever address the client claims", async () => {
      await relayer.restart({ limits: { requestsPerMinutePerIp: 2 } });
      expect([await statusFrom("192.0.2.1"), await statusFrom("192.0.2.2")]).to.deep.equal([200, 200]);
      const refused = await relayer.request("GET", "/v1/info", from("192.0.2.3"));
      expect(expectProblem(refused, 429, "rate_limited").detail).to.include("requestsPerMinutePerIp");
      expect(refused.headers.get("retry-after")).to.equal("60");
      relayer.advance(MINUTE);
      expect(await statusFrom("192.0.2.3")).to.equal(200);
    });

    it("believes one trusted proxy, and counts an IPv6 network as one address", async () => {
      await relayer.restart({ limits: { requestsPerMinutePerIp: 1 }, http: { trustProxy: true } });
      const statuses = [];
      for (const address of ["192.0.2.1", "192.0.2.9, 192.0.2.1", "2001:db8::1", "2001:db8::2", "2001:db8:0:1::1"]) {
        statuses.push(await statusFrom(address));
      }
      expect(statuses).to.deep.equal([200, 429, 200, 429, 200]);
    });

    it("caps sign-ups, but not sign-ins", async () => {
      await relayer.restart({ limits: { requestsPerMinutePerIp: 100, signUpsPerHourPerIp: 1 } });
      const user = await relayer.walletUser();
      const refused = await signIn(await relayer.signChallenge(Wallet.createRandom()));
      expect(expectProblem(refused, 429, "rate_limited").detail).to.include("signUpsPerHourPerIp");
      await user.again();
    });
  });
});
