import { expect } from "chai";
import { mailSettings, mfaSettings } from "../../../relayer/settings/delivery";

const keysAtFault = (schema, value) => schema.safeParse(value).error?.issues.map(({ path }) => path.join(".")) ?? [];
const withSingle = (single) => ({ mode: "single", sms: { endpoints: { single } } });
const url = "https://sms.test/send";

describe("delivery settings", () => {
  it("default to no delivery", () => {
    const settings = mfaSettings.parse(undefined);
    expect(settings).to.deep.include({ mode: "disabled", sessions: { ttlSeconds: 1800 }, printMessages: false });
    expect(settings.voice.endpoints.verify.url).to.equal("");
    expect(mailSettings.parse(undefined)).to.include({ smtpUrl: "", printMessages: false });
  });

  it("take an empty URL for an unset endpoint", () => {
    const unset = { url: "", method: "POST", body: "", headers: {} };
    const endpoints = { single: { url: `${url}/{{ number }}?a={{ code }}` }, challenge: unset, verify: unset };
    expect(keysAtFault(mfaSettings, { mode: "single", sms: { endpoints } })).to.eql([]);
  });

  const badUrls = [
    "{{ scheme }}://sms.test/",
    "https://{{ host }}/",
    "https://sms.test{{ path }}",
    "https://sms.test:{{ port }}/",
    "https:///{{ host }}/",
    "https://\\/{{ host }}/",
    "https://\t/{{ host }}/",
    "https://user:password@sms.test/",
    "ftp://sms.test/",
    "sms.test/send",
  ];
  for (const bad of badUrls) {
    it(`refuse the URL ${JSON.stringify(bad)}`, () => {
      expect(keysAtFault(mfaSettings, withSingle({ url: bad }))).to.eql(["sms.endpoints.single.url"]);
    });
  }

  it("name the endpoints that a mode lacks", () => {
    expect(keysAtFault(mfaSettings, { mode: "single" })).to.eql(["sms.endpoints.single.url"]);
    expect(keysAtFault(mfaSettings, { mode: "challenge-verify", voice: { endpoints: { challenge: { url } } } })).to.eql(
      ["sms.endpoints.challenge.url", "sms.endpoints.verify.url", "voice.endpoints.verify.url"],
    );
  });

  it("refuse a verify endpoint that never sees the code", () => {
    const endpoints = { challenge: { url }, verify: { url } };
    expect(keysAtFault(mfaSettings, { mode: "challenge-verify", sms: { endpoints } })).to.eql(["sms.endpoints.verify"]);
  });

  it("name other mistakes", () => {
    const keysOf = (endpoint) => keysAtFault(mfaSettings, withSingle({ url, ...endpoint })).join();
    expect(keysOf({ method: "GET", body: "a=b" })).to.equal("sms.endpoints.single.body");
    expect(keysOf({ headers: { key: "a\nb" } })).to.equal("sms.endpoints.single.headers.key");
    expect(keysOf({ header: {} })).to.equal("sms.endpoints.single");
    expect(keysAtFault(mfaSettings, { allowedCountries: ["ch", "UK", "Spain"] })).to.eql([
      "allowedCountries.1",
      "allowedCountries.2",
    ]);
    expect(keysAtFault(mailSettings, { smtpUrl: "https://mail.test" })).to.eql(["smtpUrl", "from"]);
  });
});
