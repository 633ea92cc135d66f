import { expect } from "chai";
import pryv from "pryv";
import { HOUR } from "../../../../relayer/common/clock";
import { APP_ID, PryvUser, stream } from "../../../support/pryv";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD } from "../../../support/user";

const failureOf = (promise) => promise.then(() => expect.fail("Expected an error"), Object);

describe("the npm client pryv", () => {
  const email = stream("email", { type: "email/string", isUnique: true, isIndexed: true });
  const relayer = useRelayer({
    sms: true,
    mail: true,
    config: ({ url }) => ({
      http: { publicUrl: url },
      custom: { systemStreams: { account: [email], other: [stream("diary")] } },
    }),
  });
  let service;
  before(() => (service = new pryv.Service(`${relayer.url}/pryv/reg/service/info`)));

  async function signUp(username) {
    const account = { username, password: PASSWORD, email: `${username}@example.com`, appId: APP_ID };
    await service.createUser({ ...account, hosting: "auto", language: "fr" });
    return service.login(username, PASSWORD, APP_ID);
  }

  it("registers, logs in, meets MfaRequiredError, verifies, and reads and updates account events", async () => {
    expect(await service.userExists("first-user")).to.equal(false);
    const first = await signUp("first-user");
    expect(await service.userExists("first-user")).to.equal(true);
    const { mfaToken } = await first.post("mfa/activate", { phone: relayer.newPhone(), message: "{{ code }}" });
    const user = new PryvUser(relayer, "first-user");
    expect((await user.post("mfa/confirm", { code: relayer.sms.lastCode() }, mfaToken)).status).to.equal(200);

    const required = await failureOf(service.login("first-user", PASSWORD, APP_ID));
    expect(required).to.be.instanceOf(pryv.MfaRequiredError);
    await service.mfaChallenge("first-user", required.mfaToken);
    const wrong = await failureOf(service.mfaVerify("first-user", required.mfaToken, "wrong"));
    expect(wrong).to.include({ id: "invalid-parameters-format", status: 400 });
    const connection = await service.mfaVerify("first-user", required.mfaToken, relayer.sms.lastCode());
    expect(await connection.username()).to.equal("first-user");

    const read = async () => {
      const { events } = await connection.get("events", { streams: [":system:email", ":_system:language"] });
      return events.map(({ content }) => content);
    };
    expect(await read()).to.have.members(["first-user@example.com", "fr"]);
    await connection.apiOne("events.update", { id: ":system:email", update: { content: "new@example.com" } }, "event");
    await connection.post("events", { streamIds: [":_system:language"], type: "language/iso-639-1", content: "de" });
    expect(await read()).to.have.members(["new@example.com", "de"]);
  });

  describe("and passwords", () => {
    const NEW_PASSWORD = "another long passphrase";

    async function signUpWithMfa(username) {
      const connection = await signUp(username);
      await new PryvUser(relayer, username, connection.token).enrol();
      return connection;
    }

    async function expectOnlyNewPasswordAndCode(username) {
      expect((await failureOf(service.login(username, PASSWORD, APP_ID))).id).to.equal("invalid-credentials");
      const required = await failureOf(service.login(username, NEW_PASSWORD, APP_ID));
      expect(required).to.be.instanceOf(pryv.MfaRequiredError);
      const connection = await service.mfaVerify(username, required.mfaToken, relayer.sms.lastCode());
      expect(await connection.username()).to.equal(username);
    }

    it("changes one, long after the login, and is still asked for the second factor", async () => {
      const connection = await signUpWithMfa("changing-user");
      relayer.advance(HOUR);
      const change = async (params) => (await connection.api([{ method: "account.changePassword", params }]))[0];
      expect((await change({ oldPassword: "wrong", newPassword: NEW_PASSWORD })).error.id).to.equal(
        "invalid-operation",
      );
      const { error } = await change({ oldPassword: PASSWORD, newPassword: "short" });
      expect([error.id, error.data[0].param]).to.eql(["invalid-parameters-format", "newPassword"]);
      expect(await change({ oldPassword: PASSWORD, newPassword: NEW_PASSWORD })).to.eql({});
      await expectOnlyNewPasswordAndCode("changing-user");
    });

    it("changes none with a token that has not passed the second factor", async () => {
      await signUp("guarded-user");
      const earlier = await service.login("guarded-user", PASSWORD, APP_ID);
      const user = await (await new PryvUser(relayer, "guarded-user").logIn()).enrol();
      for (const token of [earlier.token, await user.mfaToken()]) {
        const passwords = { oldPassword: PASSWORD, newPassword: NEW_PASSWORD };
        expect((await user.post("account/change-password", passwords, token)).status).to.be.oneOf([401, 403]);
      }
      await user.logIn();
    });

    it("resets one by a mailed token, once, and is still asked for the second factor", async () => {
      const connection = await signUpWithMfa("forgetful-user");
      await signUp("other-user");
      await service.requestPasswordReset("nobody-at-all", APP_ID);
      await relayer.flushOutbox();
      await service.requestPasswordReset("forgetful-user", APP_ID);
      const token = await relayer.mailedToken("forgetful-user@example.com");
      const reset = (username) => service.resetPassword(username, NEW_PASSWORD, token, APP_ID);

      expect(await failureOf(reset("other-user"))).to.include({ id: "invalid-access-token", status: 401 });
      await reset("forgetful-user");
      expect((await failureOf(reset("forgetful-user"))).id).to.equal("invalid-access-token");
      expect((await connection.accessInfo(true)).error.id).to.equal("invalid-access-token");
      await expectOnlyNewPasswordAndCode("forgetful-user");
    });

    it("resets none for an app that is not trusted", async () => {
      await relayer.restart({ auth: { trustedApps: `${APP_ID}@*` } });
      expect((await failureOf(service.requestPasswordReset("some-user", "other"))).id).to.equal("invalid-credentials");
      const reset = service.resetPassword("some-user", NEW_PASSWORD, "token", "other");
      expect((await failureOf(reset)).id).to.equal("invalid-credentials");
    });
  });

  it("sends a batch in chunks, and streams the events back", async () => {
    const connection = await signUp("second-user");
    connection.options.chunkSize = 5;
    const times = Array.from({ length: 10 }, (_, time) => time);
    const params = (time) => ({ streamIds: [":system:diary"], type: "note/txt", content: `} "${time}"`, time });
    await connection.api(times.map((time) => ({ method: "events.create", params: params(time) })));

    const streamed = [];
    await connection.getEventsStreamed({ streams: [":system:diary"], sortAscending: true }, (one) =>
      streamed.push(one),
    );
    expect(streamed.map(({ content }) => content)).to.deep.equal(times.map((time) => params(time).content));
  });

  it("connects by an API endpoint alone, and revokes its token", async () => {
    const connection = new pryv.Connection((await signUp("third-user")).apiEndpoint);
    expect((await connection.service.info()).name).to.equal("only2fa");
    await connection.revoke();
    expect((await connection.accessInfo()).error.id).to.equal("invalid-access-token");
  });
});
