import { expect } from "chai";
import { Wallet } from "ethers";
import { DAY, HOUR, MINUTE } from "../../../../relayer/common/clock";
import { OPERATOR } from "../../../../relayer/core/admin/caller";
import { actOnUser } from "../../../../relayer/core/admin/user-actions";
import { FACES } from "../../../support/faces";
import { bodyOf } from "../../../support/http";
import { startProvider } from "../../../support/providers";
import { bindRecoveryWallet, recover } from "../../../support/recovery";
import { useRelayer } from "../../../support/relayer";
import { guessWrong, newOwner, toldTo } from "../../../support/theft";
import { PASSWORD } from "../../../support/user";

const NEW_PLACE = "a sign-in from somewhere new";
const ON_HOLD = "a second factor was added, and is on hold";

describe("telling the owner", () => {
  let webhook, owner;
  before(async () => (webhook = await startProvider(() => [204])));
  const relayer = useRelayer({
    sms: true,
    mail: true,
    config: () => ({
      http: { trustProxy: 1 },
      webhook: { url: `${webhook.url}/hook`, secret: `whsec_${Buffer.alloc(32, 7).toString("base64")}` },
    }),
  });
  after(() => webhook.close());
  beforeEach(async () => (owner = await newOwner(relayer)));

  const told = (address = owner.email) => toldTo(relayer, address);
  const activity = async () => bodyOf(await owner.get("/v1/activity"), 200).events;
  const signInFrom = async (ip, agent = "node") => {
    const headers = { "x-forwarded-for": ip, "user-agent": agent };
    bodyOf(
      await relayer.request("POST", "/v1/sessions", { body: await relayer.signChallenge(owner.wallet), headers }),
      201,
    );
  };
  async function simSwapper() {
    const thief = await owner.again();
    return thief.verify(await thief.smsCode());
  }

  it("tells of a new place once: by mail, by text, in the activity and to the webhook", async () => {
    await owner.again();
    expect(await told()).to.be.empty;
    await (await owner.verify()).enrolSms();
    await relayer.flushOutbox();
    for (const ip of ["192.0.2.9", "192.0.2.9"]) await signInFrom(ip);

    expect(await told()).to.deep.equal(["a second factor was added", NEW_PLACE]);
    const text =
      "only2fa: Someone signed in with your wallet's key from a new browser or address (192.0.2.9). " +
      `If this was not you, sign in and secure your account: ${relayer.config.http.publicUrl}/portal/#/stolen`;
    expect(relayer.smtp.mails.at(-1).text.trim()).to.equal(text);
    expect(relayer.sms.messages.at(-1)).to.include({ to: owner.phone, text });
    const details = { method: "wallet", ip: "192.0.2.9" };
    expect(
      (await activity()).filter(({ action }) => action === "session.new_place").map((one) => one.details),
    ).to.deep.equal([details]);
    expect(webhook.requests.at(-1).json).to.deep.include({
      type: "notice.session.new_place",
      data: { ...details, accountId: owner.id, organisationId: owner.organisationId },
    });
  });

  it("tells again once she has ended his session, and repeats none of his words", async () => {
    await signInFrom("call-us.example", "Call us");
    bodyOf(await (await owner.verify()).delete("/v1/sessions"), 204);
    await signInFrom("call-us.example", "Call us");
    await owner.again();
    expect(await told()).to.deep.equal([NEW_PLACE, NEW_PLACE]);
    expect(relayer.smtp.mails.at(-1).text).to.not.match(/call.us/i);
  });

  for (const [name, face] of Object.entries(FACES)) {
    it(`tells of a new place and of a run of wrong codes on ${name}`, async () => {
      const elsewhere = Object.assign(Object.create(Object.getPrototypeOf(relayer)), relayer, {
        request: (method, path, options = {}) =>
          relayer.request(method, path, {
            ...options,
            headers: { ...options.headers, "x-forwarded-for": "192.0.2.77" },
          }),
      });
      const login = await face.logIn(
        Object.assign(
          await owner.again(),
          { relayer: elsewhere },
          { username: owner.username, organisationId: owner.organisationId },
        ),
      );
      for (let guess = 0; guess < 5; guess++) {
        expect(await login.answer(owner.wrongCode())).to.equal("wrong");
        await relayer.flushOutbox();
      }
      expect(await told()).to.deep.equal([NEW_PLACE, "wrong codes were entered"]);
      expect(relayer.smtp.mails.at(-2).text).to.include("192.0.2.77");
      expect((await activity()).map(({ action }) => action)).to.include("codes.guessed");
    });
  }

  const changes = {
    "a second factor was added": () => owner.enrolTotp(),
    "a second factor was removed": () => owner.delete(`/v1/factors/${owner.totpId}`),
    "your password was changed": () =>
      owner.put("/v1/account/password", { password: "another one", currentPassword: PASSWORD }),
    "your email address was changed": () => owner.patch("/v1/account", { email: `new.${owner.email}` }),
    "a wallet was linked": () => owner.linkWallet(Wallet.createRandom()),
    "a wallet was unlinked": () => owner.delete(`/v1/wallets/${owner.wallet.address}`),
    "a key was shut out": () => owner.put(`/v1/wallets/${owner.wallet.address}/sign-in`, { allowed: false }),
    "your second factors were reset": () => actOnUser(relayer.services, OPERATOR, "reset_factors", owner.id),
  };
  for (const [subject, change] of Object.entries(changes)) {
    it(`tells that ${subject}, also on strong proof, which may have been phished`, async () => {
      await owner.verify();
      await change();
      expect(await told()).to.deep.equal([subject]);
    });
  }

  it("caps each kind by itself, so that a flood silences no other", async () => {
    for (let place = 1; place <= 8; place++) await signInFrom(`192.0.2.${place}`);
    await relayer.flushOutbox();
    await guessWrong(await owner.again(), 5);
    expect(await told()).to.deep.equal([...Array(5).fill(NEW_PLACE), "wrong codes were entered"]);
    expect((await activity()).filter(({ action }) => action === "session.new_place")).to.have.length(8);
    relayer.advance(HOUR);
    await signInFrom("192.0.2.200");
    expect((await told()).at(-1)).to.equal(NEW_PLACE);
  });

  it("reaches her address after two weak changes a hold apart, until strong proof names another", async () => {
    await (await owner.verify()).enrolSms();
    for (const email of ["first@thief.example", "second@thief.example"]) {
      bodyOf(await (await simSwapper()).patch("/v1/account", { email }), 200);
      relayer.advance(8 * DAY);
    }
    await relayer.flushOutbox();
    await (await simSwapper()).enrolTotp();
    expect((await told()).at(-1)).to.equal(ON_HOLD);

    bodyOf(await (await owner.again()).post("/v1/holds/undo", { code: owner.nextCode() }), 204);
    const user = await (await owner.again()).verify();
    bodyOf(await user.patch("/v1/account", { email: "hers@example.com" }), 200);
    const before = await told();
    await user.enrolTotp();
    expect(await told()).to.deep.equal(before);
    expect((await told("hers@example.com")).at(-1)).to.equal("a second factor was added");
  });

  it("reaches her phone after weak proof has replaced it and outwaited a hold", async () => {
    await (await owner.verify()).enrolSms();
    const thief = await (await simSwapper()).enrolSms();
    bodyOf(await thief.delete(`/v1/factors/${owner.smsId}`), 204);
    await thief.enrolTotp();
    relayer.advance(8 * DAY);
    await relayer.flushOutbox();
    await signInFrom("192.0.2.1");
    await relayer.flushOutbox();
    expect(relayer.sms.messages.findLast(({ to }) => to === owner.phone).text).to.include("192.0.2.1");
  });

  it("reaches her about her wallet after weak proof has deleted her account", async () => {
    await relayer.onAccount(owner.id, { organisationId: null, role: "user" });
    const recoveryWallet = await bindRecoveryWallet(owner);
    await (await owner.verify()).enrolSms();
    bodyOf(await (await simSwapper()).delete("/v1/account"), 204);
    relayer.advance(MINUTE);
    await recover(owner, recoveryWallet);
    expect(await told()).to.include.members(["your account was deleted", "your recovery wallet was used"]);
  });
});
