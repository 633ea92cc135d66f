import { expect } from "chai";
import { decodeProtectedHeader } from "jose";
import { SECOND } from "../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../support/http";
import { install } from "../../support/installation";
import { XivelyApp } from "../../support/xively";

describe("only2fa keys rotate --session-key", () => {
  let site;
  before(async () => (site = await install()));
  after(() => site.remove());

  it("ends every JWT on a relayer that is serving, and no other session", async () => {
    const { relayer } = site;
    await relayer.restart();
    const app = await XivelyApp.create(relayer);
    const [user, bystander, keys] = [await app.newUser(), await relayer.walletUser(), site.keys()];
    const current = (token) => relayer.request("GET", "/v1/sessions/current", { token });
    const old = await app.jwt(user);
    bodyOf(await current(old), 200);

    const { result, stderr } = await site.run(["keys", "rotate", "--session-key"]);
    relayer.advance(SECOND);
    const published = bodyOf(await relayer.request("GET", "/.well-known/jwks.json"), 200).keys;
    expect(
      published.map(({ kid }) => kid),
      stderr,
    ).to.deep.equal([result?.sessionKey]);
    expectProblem(await current(old), 401, "invalid_session");
    expect((await app.renew(old)).status).to.equal(401);

    const fresh = await app.jwt(user);
    expect(decodeProtectedHeader(fresh).kid).to.equal(result.sessionKey);
    for (const token of [fresh, bystander.token]) bodyOf(await current(token), 200);
    expect(site.keys()).to.deep.equal(keys);
  });
});
