import { expect } from "chai";
import { DAY, MINUTE, SECOND } from "../../../relayer/common/clock";
import { resetFactors } from "../../../relayer/core/changes/remove-factors";
import { FACES } from "../../support/faces";
import { bodyOf, expectProblem } from "../../support/http";
import { startProvider } from "../../support/providers";
import { useRelayer } from "../../support/relayer";
import { totpAt } from "../../support/user";

const NEW_PASSWORD = "another long password";

/** Runs a test on each face whose driver has the member `needed`. On the others the case cannot arise. */
function onEveryFace(title, test, needed = "logIn") {
  describe(title, () => {
    for (const [name, face] of Object.entries(FACES)) if (face[needed]) it(name, () => test(face));
  });
}

let people = 0;

/** Someone whom every face knows: an admin of an organisation, with a username. */
async function newUser(relayer, fields = {}) {
  const names = { organisationId: await relayer.organisation(), username: `person-${++people}` };
  return Object.assign(await relayer.passwordUser({ ...names, role: "admin", ...fields }), names);
}

const atOnce = (count, attempt) => Promise.all(Array.from({ length: count }, (_, index) => attempt(index)));
const countOf = (verdicts, wanted) => verdicts.filter((verdict) => verdict === wanted).length;

describe("codes and sessions, on every face", () => {
  const relayer = useRelayer({ sms: true, mail: true, config: { totp: { issuer: "Acme Bank" } } });

  /** Enrolled through the face where it has a way to, and else through the native API. */
  async function userWithTotp(face = FACES.native) {
    const user = await newUser(relayer);
    const { secret, confirm } = await (face.addTotp ? face : FACES.native).addTotp(user);
    expect(await confirm(totpAt(secret, relayer.now))).to.equal("accepted");
    return Object.assign(user, { secret });
  }

  const enrolled = async () => (await newUser(relayer)).enrolTotp();
  const answer = async (face, user, code, type?) => (await face.logIn(user)).answer(code, type);
  const moveToSecond = (second) => relayer.advance(30_000 - (relayer.now % 30_000) + second * SECOND);

  onEveryFace("the enrolment code is refused a second time", async (face) => {
    const user = await userWithTotp(face);
    expect(await answer(face, user, totpAt(user.secret, relayer.now))).to.equal("wrong");
    expect(await answer(face, user, user.nextCode())).to.equal("accepted");
  });

  onEveryFace(
    "a code used at second 1 is refused 61 and 88 s later, while its step is still in the window",
    async (face) => {
      const user = await enrolled();
      moveToSecond(1);
      const early = totpAt(user.secret, relayer.now + 30 * SECOND);
      expect(await answer(face, user, early)).to.equal("accepted");
      for (const seconds of [61, 27]) {
        relayer.advance(seconds * SECOND);
        expect(await answer(face, user, early)).to.equal("wrong");
      }
    },
  );

  for (const type of ["totp", "backup"]) {
    onEveryFace(`one of 30 parallel requests with one ${type} code succeeds`, async (face) => {
      const user = await enrolled();
      const logins = await atOnce(3, () => face.logIn(user));
      const code = type === "totp" ? user.nextCode() : user.backupCodes[0];
      const verdicts = await atOnce(30, (index) => logins[index % 3].answer(code, type));
      expect(countOf(verdicts, "accepted")).to.equal(1);
    });
  }

  onEveryFace("5 of 200 parallel wrong guesses are evaluated", async (face) => {
    const user = await enrolled();
    const [login, code] = [await face.logIn(user), user.wrongCode()];
    const verdicts = await atOnce(200, () => login.answer(code));
    expect([countOf(verdicts, "wrong"), countOf(verdicts, "throttled")]).to.deep.equal([5, 195]);
  });

  onEveryFace("the failure count outlasts a new login, a new challenge, another face and a restart", async (face) => {
    const user = await (await enrolled()).enrolSms();
    const right = user.nextCode();
    const guess = async (login) => expect(await login.answer(user.wrongCode())).to.equal("wrong");
    await guess(await face.logIn(user));
    const second = await face.logIn(user);
    await guess(second);
    expect(await second.text()).to.equal("accepted");
    await guess(second);
    await guess(await (face === FACES.native ? FACES.Xively : FACES.native).logIn(user));
    await relayer.restart();
    await guess(second);

    expect(await answer(face, user, right)).to.equal("throttled");
    relayer.advance(30 * SECOND);
    expect(await answer(face, user, right)).to.equal("accepted");
  });

  onEveryFace(
    "a pending-MFA token gets 401 on every route but its own, and is not renewed",
    async (face) => {
      const user = await enrolled();
      const { pendingToken, answer } = await face.logIn(user);
      const requests = Object.values(FACES).flatMap((other) => [
        ...other.tryToken(user, pendingToken),
        ...((other !== face && other.tryPending?.(user, pendingToken)) || []),
      ]);
      expect(requests.length).to.be.above(30);
      for (const reply of await Promise.all(requests)) bodyOf(reply, 401);
      expect(await answer(user.nextCode())).to.equal("accepted");
    },
    "tryPending",
  );

  onEveryFace("the second factor is still asked for after a password reset", async (face) => {
    const user = await newUser(relayer);
    expect(await face.admitsPassword(user)).to.equal(true);
    await user.enrolTotp();
    bodyOf(await user.post("/v1/password-resets", { email: user.email }), 202);
    const token = await relayer.mailedToken(user.email);
    bodyOf(await user.post("/v1/password-resets/complete", { token, password: NEW_PASSWORD }), 200);
    user.password = NEW_PASSWORD;
    expect(await face.admitsPassword(user)).to.equal(false);
    expect(await answer(face, user, user.nextCode())).to.equal("accepted");
  });

  for (const [member, codeOf] of Object.entries({
    addTotp: ({ secret }) => totpAt(secret, relayer.now),
    addPhone: () => relayer.sms.lastCode(),
  })) {
    onEveryFace(
      `a factor left pending by ${member} before the owner enrolled cannot be confirmed`,
      async (face) => {
        const owner = await newUser(relayer);
        const pending = await face[member](
          Object.assign(await owner.again(), { username: owner.username }),
          relayer.newPhone(),
        );
        expect(pending.verdict).to.equal("accepted");
        await owner.enrolTotp();
        expect(await pending.confirm(codeOf(pending))).to.not.equal("accepted");
        expect(bodyOf(await owner.get("/v1/factors"), 200).factors.map(({ type }) => type)).to.deep.equal([
          "totp",
          "backup",
        ]);
      },
      member,
    );
  }

  for (const [loss, lose] of Object.entries({
    async "its last factor is removed"(user) {
      for (const { id } of bodyOf(await user.get("/v1/factors"), 200).factors) {
        bodyOf(await user.delete(`/v1/factors/${id}`), 204);
      }
    },
    "its account is reset": async (user) =>
      relayer.onAccount(await user.accountId(), (tx, account) => resetFactors(tx, account, {})),
    "its account is deleted": async (user) => bodyOf(await user.delete("/v1/account"), 204),
  })) {
    onEveryFace(
      `a wallet's key alone does not enrol after ${loss}`,
      async (face) => {
        const user = await relayer.walletUser();
        expect((await face.addTotp(user)).verdict).to.equal("accepted");
        await lose(await user.enrolTotp());
        expect((await face.addTotp(await user.again())).verdict).to.equal("refused");
      },
      "takesWalletSessions",
    );
  }

  onEveryFace(
    "a factor added during a hold neither removes the earlier ones nor lifts the hold",
    async (face) => {
      const owner = await (await enrolled()).enrolSms();
      const thief = await owner.again();
      await (await thief.verify(await thief.smsCode())).enrolTotp();
      const state = async () => [
        (await thief.get("/v1/factors")).body,
        (await thief.get("/v1/sessions/current")).body.hold,
      ];
      const before = await state();
      expect(before[1]).to.have.property("until");

      const login = await face.logIn(owner);
      expect(await login.answer(thief.nextCode())).to.equal("accepted");
      expect(await face.removeEarlier(login, owner)).to.equal("refused");
      expectProblem(await thief.post("/v1/holds/undo", { code: thief.nextCode() }), 403, "invalid_code");
      expect(await state()).to.deep.equal(before);
    },
    "removeEarlier",
  );

  for (const [change, make] of Object.entries({
    async password(user) {
      bodyOf(await user.put("/v1/account/password", { password: NEW_PASSWORD, currentPassword: user.password }), 204);
      user.password = NEW_PASSWORD;
    },
    factor: async (user) => bodyOf(await user.post("/v1/factors", { type: "backup" }), 201),
  })) {
    onEveryFace(
      `a trusted device is refused for another user, and after a ${change} change`,
      async (face) => {
        const user = await enrolled();
        const token = await face.trustDevice(user);
        expect([await face.isTrusted(user, token), await face.isTrusted(await enrolled(), token)]).to.deep.equal([
          true,
          false,
        ]);
        await make(user);
        expect(await face.isTrusted(user, token)).to.equal(false);
      },
      "trustDevice",
    );
  }

  onEveryFace("a code is accepted with a space, with a leading zero, and just after its step", async (face) => {
    const user = await enrolled();
    expect(await answer(face, user, user.nextCode().replace(/^.../, "$& "))).to.equal("accepted");

    let code = user.nextCode();
    while (!code.startsWith("0")) code = user.nextCode();
    expect(await answer(face, user, code)).to.equal("accepted");

    moveToSecond(29);
    code = totpAt(user.secret, relayer.now);
    relayer.advance(2 * SECOND);
    expect(await answer(face, user, code)).to.equal("accepted");
  });

  onEveryFace("a code is accepted in the digits of other scripts", async (face) => {
    const user = await enrolled();
    for (const numberingSystem of ["arab", "deva", "fullwide"]) {
      const code = user.nextCode().replace(/./g, (digit) => Number(digit).toLocaleString("en", { numberingSystem }));
      expect(code).to.not.match(/[0-9]/);
      expect(await answer(face, user, code), numberingSystem).to.equal("accepted");
    }
  });

  onEveryFace(
    "the QR image holds a URI that authenticator apps read alike",
    async (face) => {
      const name = `ann+${++people}`;
      const { uri, secret } = await face.addTotp(await newUser(relayer, { email: `${name}@example.com` }));
      expect(secret).to.match(/^[A-Z2-7]{32}$/);
      expect(uri).to.equal(
        `otpauth://totp/Acme%20Bank:${name.replace("+", "%2B")}%40example.com` +
          `?secret=${secret}&issuer=Acme%20Bank&algorithm=SHA1&digits=6&period=30`,
      );
    },
    "addTotp",
  );
});

describe("delivery, on every face", () => {
  /** Takes forms and checks its own codes. `provider.verdict` replaces its answer to a check. */
  let provider;
  before(async () => {
    provider = await startProvider(({ path, form }, self) => {
      if (path === "/verify") return [200, self.verdict ?? { valid: self.check(form.To, form.Code) === "right" }];
      self.challenge("sms", form.To);
      return [200, {}];
    });
  });
  after(() => provider.close());

  const USUAL = {
    limits: { messagesPerAccountPerDay: 30 },
    services: { mfa: { allowedCountries: [], timeoutSeconds: 10 } },
  };
  const endpoint = (path, body) => ({
    url: provider.url + path,
    body,
    headers: { "content-type": "application/x-www-form-urlencoded" },
  });
  const relayer = useRelayer({
    config() {
      const challenge = endpoint("/challenge", "To={{ phone }}");
      const verify = endpoint("/verify", "To={{ phone }}&Code={{ code }}");
      return { services: { mfa: { mode: "challenge-verify", sms: { endpoints: { challenge, verify } } } } };
    },
  });
  beforeEach(async () => {
    Object.assign(provider, { mode: "ok", verdict: undefined, messages: [] });
    relayer.advance(DAY);
    await relayer.restart(USUAL);
  });

  /** Enrolled through the face where it has a way to, which sends one message. */
  async function userWithPhone(face, phone = relayer.newPhone()) {
    const user = await newUser(relayer);
    const { confirm } = await (face.addPhone ? face : FACES.native).addPhone(user, phone);
    expect(await confirm(provider.lastCode())).to.equal("accepted");
    return Object.assign(user, { phone });
  }

  /** A login that has been sent a code. */
  async function challenged(face) {
    const login = await face.logIn(await userWithPhone(face));
    expect(await login.text()).to.equal("accepted");
    return login;
  }

  /** Asks six times, a minute apart, and gives the last verdict. */
  async function keepAsking(login) {
    let verdict;
    for (let count = 0; count < 6; count++) {
      relayer.advance(MINUTE);
      verdict = await login.text();
    }
    return verdict;
  }

  onEveryFace("two spellings are one number, which gets 5 messages in 10 minutes", async (face) => {
    await userWithPhone(FACES.native, "+447400123456");
    const login = await face.logIn(await userWithPhone(face, "+44 07400 123456"));
    expect(await keepAsking(login)).to.equal("throttled");
    expect(provider.messages).to.have.length(5);
    relayer.advance(4 * MINUTE);
    expect(await login.text()).to.equal("accepted");
  });

  onEveryFace("one account's messages are capped", async (face) => {
    await relayer.restart({ limits: { messagesPerAccountPerDay: 3 } });
    expect(await keepAsking(await face.logIn(await userWithPhone(face)))).to.equal("throttled");
    expect(provider.messages).to.have.length(3);
  });

  onEveryFace("nothing is sent to a country that is not allowed", async (face) => {
    const user = await userWithPhone(face);
    await relayer.restart({ services: { mfa: { allowedCountries: ["US"] } } });
    expect(await (await face.logIn(user)).text()).to.equal("refused");
    if (face.addPhone)
      expect((await face.addPhone(await newUser(relayer), relayer.newPhone())).verdict).to.equal("refused");
    expect(provider.messages).to.have.length(1);
  });

  onEveryFace("in a form, + arrives as %2B and a typed value as one field", async (face) => {
    const login = await challenged(face);
    expect(provider.requests.at(-1).body).to.match(/^To=%2B4179\d{7}$/);
    const typed = `"1'&To=2#$&`;
    expect(await login.answer(typed, "sms")).to.equal("wrong");
    expect(provider.requests.at(-1).form).to.deep.equal({ To: provider.messages.at(-1).to, Code: typed });
  });

  onEveryFace("a provider's 200 that does not approve means a wrong code", async (face) => {
    const login = await challenged(face);
    for (provider.verdict of [{ status: "pending" }, { success: false }]) {
      expect(await login.answer(provider.lastCode(), "sms")).to.equal("wrong");
    }
    provider.verdict = { status: "approved" };
    expect(await login.answer(provider.lastCode(), "sms")).to.equal("accepted");
  });

  onEveryFace("a provider that fails or hangs costs no attempt, and the user can ask again", async (face) => {
    const login = await challenged(face);
    await relayer.restart({ services: { mfa: { timeoutSeconds: 0.05 } } });
    for (provider.mode of ["fail", "hang", "fail", "hang", "fail", "hang"]) {
      relayer.advance(MINUTE);
      expect([await login.text(), await login.answer("123456", "sms")]).to.deep.equal(["unavailable", "unavailable"]);
    }
    provider.mode = "ok";
    await relayer.restart(USUAL);
    for (let count = 0; count < 4; count++) expect(await login.answer("000000", "sms")).to.equal("wrong");
    expect(await login.text()).to.equal("accepted");
    expect(await login.answer(provider.lastCode(), "sms")).to.equal("accepted");
  });
});
