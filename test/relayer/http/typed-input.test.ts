import { expect } from "chai";
import { newOrganisation } from "../../support/admin";
import { bodyOf, expectProblem } from "../../support/http";
import { expectPryvError, pryvUser, tryRegister } from "../../support/pryv";
import { useRelayer } from "../../support/relayer";
import { TeamwireClient, teamwireAs } from "../../support/teamwire";
import { PASSWORD } from "../../support/user";
import { XivelyApp } from "../../support/xively";

describe("what people type, on every face", () => {
  const relayer = useRelayer({ sms: true, config: { totp: { issuer: "Acme: Staging" } } });

  async function expectSignInOnEveryFace(email, organisationId) {
    const credentials = { email, password: PASSWORD };
    bodyOf(await relayer.request("POST", "/v1/sessions", { body: credentials }), 201);
    bodyOf(await new XivelyApp(relayer, organisationId).logIn(credentials), 200);
    bodyOf(await new TeamwireClient(relayer).logIn(credentials), 200);
  }

  it("is one account in each spelling of an international domain", async () => {
    const org = await newOrganisation(relayer, { domains: ["xn--bcher-kva.example"] });
    const admin = await org.admin({ email: "jo@xn--bcher-kva.example" });
    for (const email of ["jo@bücher.example", "JO@BU\u0308CHER。example"]) {
      await expectSignInOnEveryFace(email, org.id);
      const signUp = await relayer.request("POST", "/v1/accounts", { body: { email, password: PASSWORD } });
      expectProblem(signUp, 409, "already_exists");
      expectPryvError(await tryRegister(relayer, { email }), 409, "item-already-exists");
    }
    const invited = bodyOf(await (await teamwireAs(admin)).invite("bo@bücher.example"), 200);
    expect(invited).to.include({ email: "bo@xn--bcher-kva.example", organisation_id: org.id });
    expect(bodyOf(await admin.get("/v1/manage/users?search=bo@bücher.example"), 200).total).to.equal(1);
  });

  it("keeps ß apart from ss, and takes other scripts", async () => {
    const spellings = { "straße.example": "xn--strae-oqa.example", "пример.рф": "xn--e1afmkfd.xn--p1ai" };
    for (const [typed, stored] of Object.entries(spellings)) {
      const user = await relayer.passwordUser();
      expect(bodyOf(await user.patch("/v1/account", { email: `a@${typed}` }), 200).email).to.equal(`a@${stored}`);
    }
  });

  it("still signs in with a stored address that is no valid international one", async () => {
    const org = await newOrganisation(relayer);
    for (const email of ["a@xn--a.example", "a@ab--cd.example", "a@192.0.2.1"]) {
      await org.admin({ email });
      await expectSignInOnEveryFace(email, org.id);
    }
  });

  it("has one colon in an authenticator app's label", async () => {
    const user = await relayer.passwordUser({ email: "colon@example.com" });
    const { uri } = bodyOf(await user.post("/v1/factors", { type: "totp" }), 201);
    expect(decodeURIComponent(uri)).to.match(
      /^otpauth:\/\/totp\/Acme Staging:colon@example\.com\?.*issuer=Acme Staging&/,
    );
  });

  it("needs a country for a national number", async () => {
    const phone = "(202) 555-0142";
    const org = await newOrganisation(relayer);
    const [user, pryv, admin] = [await org.user(), await pryvUser(relayer), await org.admin()];
    const add = () => user.post("/v1/factors", { type: "sms", phone });
    const activate = () => pryv.post("mfa/activate", { phone, message: "{{ code }}" });
    const { id } = await org.admin();
    const setMobile = () => admin.patch(`/v1/manage/admins/${id}`, { mobile: phone });

    for (const refused of [await add(), await activate(), await setMobile()]) {
      expect([refused.status, refused.text.includes("country code")], refused.text).to.eql([400, true]);
    }
    expect(relayer.sms.messages).to.be.empty;

    await relayer.restart({ services: { mfa: { defaultCountry: "us" } } });
    bodyOf(await user.post(`/v1/factors/${bodyOf(await add(), 201).id}/challenge`), 202);
    bodyOf(await activate(), 302);
    expect(relayer.sms.messages.map(({ to }) => to)).to.eql(["+12025550142", "+12025550142"]);
    expect(bodyOf(await setMobile(), 200).mobile).to.equal("+12025550142");
  });

  it("counts a client once, whatever port its proxy writes", async () => {
    await relayer.restart({ limits: { requestsPerMinutePerIp: 1 }, http: { trustProxy: "loopback, 10.0.0.1" } });
    const statuses = [];
    const hops = [
      "192.0.2.1:50001",
      "192.0.2.1:50002, 10.0.0.1:443",
      "[2001:db8::1]:50001",
      "2001:db8::1",
      "192.0.2.2",
    ];
    for (const forwarded of hops) {
      statuses.push((await relayer.request("GET", "/v1/info", { headers: { "x-forwarded-for": forwarded } })).status);
    }
    expect(statuses).to.eql([200, 429, 200, 429, 200]);
  });
});
