import { expect } from "chai";
import { DAY, HOUR } from "../../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD, User } from "../../../support/user";

describe("passwords and email addresses", () => {
  const relayer = useRelayer({ mail: true, config: { limits: { wrongPasswordsPerHour: 6 } } });
  const post = (path, body) => relayer.request("POST", path, { body });
  const logIn = ({ email }, password = PASSWORD) => post("/v1/sessions", { email, password });
  const accountOf = async (user) => bodyOf(await user.get("/v1/sessions/current"), 200).account;
  const inOrganisation = async (policy) =>
    relayer.passwordUser({ organisationId: await relayer.organisation({ passwordPolicy: JSON.stringify(policy) }) });
  async function signUp(email, password = PASSWORD) {
    return new User(relayer, {
      email,
      password,
      token: bodyOf(await post("/v1/accounts", { email, password }), 201).token,
    });
  }
  async function resetToken({ email }) {
    await relayer.flushOutbox();
    bodyOf(await post("/v1/password-resets", { email }), 202);
    return relayer.mailedToken(email);
  }

  it("signs up once for each address, and stores an Argon2id hash", async () => {
    await signUp("Zoe@Example.com", "caf\u00e9 au lait");
    bodyOf(await logIn({ email: " zoe@example.COM" }, "cafe\u0301 au lait"), 201);
    expectProblem(await post("/v1/accounts", { email: "zoe@example.com", password: PASSWORD }), 409, "already_exists");
    const row = await relayer.services.db
      .selectFrom("accounts")
      .selectAll()
      .where("email", "=", "zoe@example.com")
      .executeTakeFirst();
    expect(row.passwordHash).to.match(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
  });

  it("answers a wrong password and an unknown address alike, up to the hourly cap", async () => {
    const user = await relayer.passwordUser();
    for (let guess = 0; guess < 7; guess++) {
      const [known, unknown] = [await logIn(user, "wrong"), await logIn({ email: "nobody@example.com" })];
      expect([known.status, known.text]).to.deep.equal([guess < 6 ? 401 : 429, unknown.text]);
    }
    relayer.advance(HOUR);
    for (let login = 0; login < 8; login++) bodyOf(await logIn(user), 201);
  });

  it("blocks password login after an organisation's number of failures in a row", async () => {
    const user = await inOrganisation({ maxFailedAttempts: 2 });
    const statuses = [];
    for (const password of ["wrong", PASSWORD, "wrong", PASSWORD, "wrong", "wrong", PASSWORD]) {
      statuses.push((await logIn(user, password)).status);
    }
    expect(statuses).to.deep.equal([401, 201, 401, 201, 401, 401, 401]);
  });

  it("changes a password given the current one and one that meets the policy", async () => {
    const user = await inOrganisation({ minLength: 12 });
    const change = (password, currentPassword) => user.put("/v1/account/password", { password, currentPassword });
    expect(expectProblem(await change("a longer password"), 400, "invalid_request").field).to.equal("currentPassword");
    expectProblem(await change("a longer password", "wrong"), 401, "invalid_credentials");
    expect(expectProblem(await change("too short", PASSWORD), 400, "invalid_request").detail).to.include(
      "12 characters",
    );
    bodyOf(await change("a longer password", PASSWORD), 204);
    expect([(await logIn(user)).status, (await logIn(user, "a longer password")).status]).to.deep.equal([401, 201]);
  });

  it("makes a user change an expired password before anything else", async () => {
    const user = await inOrganisation({ expirationDays: 10 });
    relayer.advance(10 * DAY);
    expect((await user.signIn()).session.mustChangePassword).to.equal(true);
    expectProblem(await user.get("/v1/wallets"), 403, "password_change_required");
    bodyOf(await user.put("/v1/account/password", { password: "a newer password", currentPassword: PASSWORD }), 204);
    bodyOf(await user.get("/v1/wallets"), 200);
  });

  it("resets a password once, ends the sessions, and still asks for the second factor", async () => {
    const user = await (await relayer.passwordUser()).enrolTotp();
    const token = await resetToken(user);
    expectProblem(await post("/v1/password-resets/complete", { token, password: "short" }), 400, "invalid_request");
    const complete = () => post("/v1/password-resets/complete", { token, password: "a new password" });
    const replies = await Promise.all([complete(), complete()]);
    expect(replies.map(({ status }) => status).sort()).to.deep.equal([200, 401]);
    expectProblem(await user.get("/v1/factors"), 401, "invalid_session");
    const after = await user.again({ password: "a new password" });
    expect(after.session.level).to.equal("basic");
    expectProblem(await after.post("/v1/factors", { type: "totp" }), 403, "verification_required");
  });

  it("voids a reset link after an hour, and when the address changes", async () => {
    const user = await relayer.passwordUser();
    const complete = (token) => post("/v1/password-resets/complete", { token, password: "a new password" });
    const expired = await resetToken(user);
    relayer.advance(HOUR);
    expectProblem(await complete(expired), 401, "invalid_credentials");
    const forOldAddress = await resetToken(user);
    bodyOf(await user.patch("/v1/account", { email: "moved@example.com" }), 200);
    expectProblem(await complete(forOldAddress), 401, "invalid_credentials");
  });

  it("caps reset mails, and does not tell which addresses have accounts", async () => {
    const user = await relayer.passwordUser();
    for (const email of [user.email, "unknown@example.com"]) {
      for (let mail = 0; mail < 5; mail++) bodyOf(await post("/v1/password-resets", { email }), 202);
      expectProblem(await post("/v1/password-resets", { email }), 429, "rate_limited");
    }
    await relayer.flushOutbox();
    const mailsTo = (address) => relayer.smtp.mails.filter(({ to }) => to === address).length;
    expect([mailsTo(user.email), mailsTo("unknown@example.com")]).to.deep.equal([5, 0]);
  });

  it("confirms an address with its link and its own account's session", async () => {
    const [user, other] = [await signUp("new@example.com"), await relayer.passwordUser()];
    const token = await relayer.mailedToken(user.email);
    expectProblem(await other.post("/v1/email-confirmations/complete", { token }), 401, "invalid_credentials");
    expect((await accountOf(user)).emailConfirmed).to.equal(false);
    bodyOf(await user.post("/v1/email-confirmations/complete", { token }), 204);
    expect((await accountOf(user)).emailConfirmed).to.equal(true);
  });

  it("does not confirm an address by a reset while a squatter still has a way in", async () => {
    const squatter = await relayer.walletUser();
    bodyOf(await squatter.patch("/v1/account", { email: "victim@example.com" }), 200);
    const token = await resetToken({ email: "victim@example.com" });
    bodyOf(await post("/v1/password-resets/complete", { token, password: PASSWORD }), 200);
    expect((await accountOf(await squatter.signIn())).emailConfirmed).to.equal(false);
  });

  it("lets a wallet's account add the identifiers that it lacks", async () => {
    const user = await (await relayer.walletUser()).enrolTotp();
    bodyOf(await user.patch("/v1/account", { email: "wallet@example.com", username: "wallet-user" }), 200);
    bodyOf(await user.put("/v1/account/password", { password: PASSWORD }), 204);
    expectProblem(await user.patch("/v1/account", { username: "another-name" }), 409, "conflict");
    user.token = bodyOf(await post("/v1/sessions", { username: "wallet-user", password: PASSWORD }), 201).token;
    bodyOf(await user.approve(), 201);
  });

  it("ends a session at logout and after 14 days, and refuses a disabled account", async () => {
    const user = await relayer.passwordUser();
    const other = await user.again();
    bodyOf(await user.delete("/v1/sessions/current"), 204);
    expectProblem(await user.get("/v1/factors"), 401, "invalid_session");
    relayer.advance(14 * DAY - 1);
    bodyOf(await other.get("/v1/factors"), 200);
    relayer.advance(1);
    expectProblem(await other.get("/v1/factors"), 401, "invalid_session");
    await relayer.onAccount(user.id, { state: "disabled" });
    expectProblem(await logIn(user), 403, "account_disabled");
    expectProblem(await logIn(user, "wrong"), 401, "invalid_credentials");
  });
});
