import { expect } from "chai";
import { DAY } from "../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../support/http";
import { startProvider } from "../../support/providers";
import { useRelayer } from "../../support/relayer";

describe("a provider's errors", () => {
  const ACCEPTED = [200, { status: "approved" }];
  const relayer = useRelayer();
  let provider, answer, user, path;

  before(async () => {
    provider = await startProvider(() => answer);
    const endpoint = { url: `${provider.url}/`, body: "To={{ phone }}&Code={{ code }}" };
    const endpoints = { challenge: { ...endpoint, body: "To={{ phone }}" }, verify: endpoint };
    await relayer.restart({ services: { mfa: { mode: "challenge-verify", sms: { endpoints } } } });
  });
  after(() => provider.close());
  beforeEach(async () => {
    relayer.advance(DAY);
    user = await relayer.passwordUser();
    path = `/v1/factors/${bodyOf(await user.post("/v1/factors", { type: "sms", phone: relayer.newPhone() }), 201).id}`;
  });
  const send = () => user.post(`${path}/challenge`);
  const confirm = () => user.post(`${path}/confirm`, { code: "123456" });
  const statusesOf = async (count, request) => {
    const statuses = [];
    while (statuses.length < count) statuses.push((await request()).status);
    return statuses;
  };

  const unchecked = [
    ["Twilio's throttling", [429, { code: 20429 }], "HTTP 429, code 20429"],
    ["a gateway's throttling", [429, "Slow down"], "HTTP 429"],
    ["Vonage's throttling", [200, { status: "1", error_text: "Throttled" }], "HTTP 200, code 1"],
    ["an outage", [503, { code: 20503 }], "HTTP 503, code 20503"],
  ];
  for (const [name, reply, logged] of unchecked) {
    it(`count no guess for ${name} at a check`, async () => {
      answer = ACCEPTED;
      bodyOf(await send(), 202);
      answer = reply;
      expect(await statusesOf(6, confirm)).to.eql(Array(6).fill(503));
      expect(relayer.logLines.join()).to.include(`did not check the code (${logged})`);
      answer = ACCEPTED;
      bodyOf(await confirm(), 200);
    });
  }

  const barred = [
    ["Twilio's", [400, { code: 21610 }], "21610"],
    ["SMSAPI's", [200, { error: 13, message: "No correct phone numbers" }], "13"],
    ["Vonage's", [200, { messages: [{ status: "7", "error-text": "Number barred" }] }], "7"],
  ];
  for (const [whose, reply, code] of barred) {
    it(`tell ${whose} refusal of a number from an outage, and cap it`, async () => {
      answer = reply;
      expect(expectProblem(await send(), 400, "invalid_request").detail).to.include("will not send to this number");
      expect(await statusesOf(5, send)).to.eql([400, 400, 400, 400, 429]);
      expect(relayer.logLines.join()).to.match(new RegExp(`refuses a number[^]*code ${code}\\)`));
    });
  }

  it("cap a refusal that they do not know, but never an outage or the operator's own fault", async () => {
    for (answer of [[500], [429, { code: 20429 }], [400, { code: 21606 }]]) {
      expect(await statusesOf(2, send)).to.eql([503, 503]);
    }
    answer = [400, { code: 99999 }];
    expect(await statusesOf(6, send)).to.eql([503, 503, 503, 503, 503, 429]);
  });
});
