import { expect } from "chai";
import { parseSettings } from "../../../relayer/settings/parse-settings";
import { bodyOf, expectProblem } from "../../support/http";
import { useRelayer } from "../../support/relayer";

const token = "the-scraper's-own-token";

describe("monitoring", () => {
  const relayer = useRelayer({ mail: true });
  const scrape = async () => (await relayer.request("GET", "/metrics", { token })).text.split("\n");

  it("is ready, and has no metrics by default", async () => {
    expect(bodyOf(await relayer.request("GET", "/readyz"), 200)).to.deep.equal({ status: "ready" });
    expect((await relayer.request("GET", "/metrics", { token })).status).to.equal(404);
    expect((await relayer.request("GET", "/metrics")).status).to.equal(404);
  });

  it("refuses a token that could be guessed", () => {
    expect(() => parseSettings({ metrics: { token: "secret" } }, ".")).to.throw("metrics.token: must be at least 16");
  });

  describe("with metrics.token", () => {
    before(() => relayer.restart({ metrics: { token } }));

    it("shows metrics to that token alone", async () => {
      for (const wrong of [undefined, `${token}x`, (await relayer.walletUser()).token]) {
        expectProblem(await relayer.request("GET", "/metrics", { token: wrong }), 401, "invalid_session");
      }
      const { status, headers } = await relayer.request("GET", "/metrics", { token });
      expect([status, headers.get("content-type")]).to.deep.equal([200, "text/plain; version=0.0.4; charset=utf-8"]);
    });

    it("counts approvals and refusals", async () => {
      const alice = await (await relayer.walletUser()).enrolTotp();
      await alice.approve();
      await alice.approve(alice.wrongCode());
      expect(await scrape()).to.include.members([
        'only2fa_requests_total{face="native",route="POST /approvals",status="201"} 1',
        'only2fa_refusals_total{face="native",code="invalid_code"} 1',
        'only2fa_request_duration_seconds_count{face="native",route="POST /approvals"} 2',
        "only2fa_ready 1",
        'only2fa_chain_ok{chain="31337"} 1',
      ]);
    });

    it("gains no series from paths, parameters or methods that clients make up", async () => {
      const series = async () => (await scrape()).filter((line) => line.startsWith("only2fa_")).length;
      const probe = (method, name) =>
        Promise.all([relayer.request(method, `/v1/${name}`), relayer.request("DELETE", `/v1/devices/${name}?${name}`)]);
      await probe("GET", "made-up");
      const before = await series();
      for (const [index, method] of ["PUT", "PURGE", "SEARCH"].entries()) await probe(method, `made-up-${index}`);
      expect(await series()).to.equal(before);
      expect((await scrape()).join()).not.to.include("made-up");
    });

    it("shows mail that waits, and a signer that has lost the chain's trust", async () => {
      relayer.smtp.mode = "fail";
      await relayer.request("POST", "/v1/password-resets", { body: { email: (await relayer.passwordUser()).email } });
      await relayer.authenticator.removeRelayer(relayer.signer.address);
      expect(await scrape()).to.include.members([
        'only2fa_outbox_messages{kind="mail"} 1',
        'only2fa_chain_ok{chain="31337"} 0',
      ]);
    });
  });
});
