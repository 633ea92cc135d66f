import { expect } from "chai";
import pryv from "pryv";
import { APP_ID, PryvUser, stream } from "../../../support/pryv";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD } from "../../../support/user";

const failureOf = (promise) => promise.then(() => expect.fail("Expected an error"), Object);

describe("the npm client pryv", () => {
  const email = stream("email", { type: "email/string", isUnique: true, isIndexed: true });
  const relayer = useRelayer({
    sms: true,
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
