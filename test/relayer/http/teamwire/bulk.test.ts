import { expect } from "chai";
import { DAY, toSeconds } from "../../../../relayer/common/clock";
import { linesOf, newOrganisation } from "../../../support/admin";
import { bodyOf } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { teamwireAs } from "../../../support/teamwire";
import { PASSWORD } from "../../../support/user";

describe("Teamwire: bulk operations", () => {
  const relayer = useRelayer({ mail: true, config: { limits: { usersPerBulkAction: 40 } } });
  let org, client, user;
  beforeEach(async () => {
    org = await newOrganisation(relayer);
    client = await teamwireAs(await org.admin());
    user = await org.user({ firstName: "Ada", lastName: "Lovelace" });
  });

  const signIn = (password, { email } = user) => relayer.request("POST", "/v1/sessions", { body: { email, password } });
  const redeem = (token) => user.post("/v1/password-resets/complete", { token, password: "chosen by the user" });
  const apply = async (operation, { id } = user) => (await client.bulk(operation, [id]))[0].user;

  it("disables, enables and deletes, and streams the reference's fields", async () => {
    const now = toSeconds(relayer.now);
    expect(await apply("DISABLE_USERS")).to.deep.equal({
      ...{ id: user.id, first_name: "Ada", last_name: "Lovelace", email: user.email, organisation: org.id },
      ...{ origin: "Native", origin_id: "", comment: "", confirmed: true, login_password_set: true },
      ...{ user_state: "Disabled", registration_token: null, token_validity: null, joined: now, last_usage: now },
    });
    bodyOf(await signIn(PASSWORD), 403);
    expect(await apply("ENABLE_USERS")).to.include({ user_state: "Enabled" });
    bodyOf(await signIn(PASSWORD), 201);
    await apply("DISABLE_USERS");
    expect(await apply("DELETE_USERS")).to.include({ id: user.id, deleted: true, user_state: "Deleted" });
    bodyOf(await signIn(PASSWORD), 401);
  });

  it("resends an invitation, up to the cap on mails", async () => {
    const invited = bodyOf(await client.invite(org.address()), 200);
    const results = await client.bulk("RESEND_INVITATION_EMAIL", Array(6).fill(invited.id));
    expect(results.filter((result) => result.user)).to.have.length(5);
    expect(results[5].error).to.contain("limits.mailsPerAddressPerHour");
    await relayer.flushOutbox();
    const tokens = relayer.smtp.mails
      .filter(({ to }) => to === invited.email)
      .map(({ text }) => text.split("token=")[1]);
    const replies = await Promise.all(tokens.map((token) => redeem(token.trim())));
    expect(replies.map(({ status }) => status).sort()).to.deep.equal([200, 401, 401, 401, 401, 401]);
  });

  it("shows a registration token once, which is redeemed like an invitation", async () => {
    const invited = bodyOf(await client.invite(org.address()), 200);
    const replaced = await apply("ENABLE_TOKEN", invited);
    const { registration_token, token_validity } = await apply("ENABLE_TOKEN", invited);
    expect(token_validity).to.equal(toSeconds(relayer.now + 14 * DAY));
    expect(await client.detail(invited.id)).to.include({ registration_token: null, token_validity });
    bodyOf(await redeem(replaced.registration_token), 401);
    bodyOf(await redeem(registration_token), 200);
    bodyOf(await signIn("chosen by the user", invited), 201);
    expect(await client.detail(invited.id)).to.include({ confirmed: true, token_validity: null });
  });

  it("confirms no address that the user typed in, by a registration token, and mails no password to one", async () => {
    bodyOf(await user.patch("/v1/account", { email: "someone@elsewhere.example" }), 200);
    expect((await client.bulk("SET_OTP_EMAIL", [user.id]))[0].error).to.contain("no address");
    bodyOf(await redeem((await apply("ENABLE_TOKEN")).registration_token), 200);
    expect((await client.detail(user.id)).confirmed).to.equal(false);
  });

  it("generates a password that meets the strictest policy", async () => {
    const rules = { symbolRequired: true, digitRequired: true, upperCaseRequired: true, lowerCaseRequired: true };
    await org.edit({ passwordPolicy: { minLength: 40, ...rules } });
    const { login_password } = await apply("SET_PASSWORD");
    expect(login_password).to.have.length(40);
    for (let count = 0; count < 2; count++)
      expect(bodyOf(await signIn(login_password), 201).mustChangePassword).to.equal(undefined);
    bodyOf(await signIn(PASSWORD), 401);
  });

  it("returns a one-time password, which a forced change does not make last", async () => {
    const { one_time_password } = await apply("SET_OTP_CSV");
    await apply("FORCE_RESET_PASSWORD");
    bodyOf(await signIn(one_time_password), 201);
    bodyOf(await signIn(one_time_password), 401);
  });

  it("mails a one-time password, and does not show it", async () => {
    expect(await apply("SET_OTP_EMAIL")).to.not.have.any.keys("one_time_password", "login_password");
    await relayer.flushOutbox();
    const texts = relayer.smtp.mails.filter(({ to }) => to === user.email).map(({ text }) => text);
    const [password] = /^[\w-]{20}$/m.exec(texts.join("\n"));
    bodyOf(await signIn(password), 201);
    bodyOf(await signIn(password), 401);
  });

  it("forces a change of password from version 15 on", async () => {
    client.version = 14;
    expect(await client.bulk("FORCE_RESET_PASSWORD", [user.id])).to.deep.equal([
      { error: "Reset Password does not work on version" },
    ]);
    bodyOf(await user.get("/v1/devices"), 200);
    client.version = 100;
    await apply("FORCE_RESET_PASSWORD");
    bodyOf(await user.get("/v1/devices"), 401);
    expect(bodyOf(await (await user.signIn()).get("/v1/devices"), 403).code).to.equal("password_change_required");
    bodyOf(await user.put("/v1/account/password", { password: "a new password", currentPassword: PASSWORD }), 204);
    bodyOf(await user.get("/v1/devices"), 200);
  });

  for (const [operation, state, message] of [
    ["RESEND_INVITATION_EMAIL", "enabled", "Cannot resend invitation email to this user"],
    ["DISABLE_USERS", "disabled", "User already disabled"],
    ["ENABLE_USERS", "enabled", "User already enabled"],
    ["DELETE_USERS", "enabled", "User not disabled"],
    ["ENABLE_TOKEN", "disabled", "Cannot enable token for a disabled user"],
    ["SET_PASSWORD", "disabled", "Cannot set login password for a disabled user"],
    ["SET_OTP_CSV", "disabled", "Cannot set login password for a disabled user"],
    ["SET_OTP_EMAIL", "disabled", "Cannot set login password for a disabled user"],
    ["FORCE_RESET_PASSWORD", "deleted", "Cannot force change of password on deleted user"],
  ]) {
    it(`answers ${operation} for a user who is ${state}`, async () => {
      await relayer.onAccount(user.id, { state });
      expect(await client.bulk(operation, [user.id])).to.deep.equal([
        { error: `${message}: Ada Lovelace (${user.email})` },
      ]);
    });
  }

  it("goes on after a refusal, and names nobody whom the admin may not change", async () => {
    const other = await newOrganisation(relayer);
    const [stranger, root] = [await other.user(), await org.admin({ role: "superadmin" })];
    const results = await client.bulk("DISABLE_USERS", ["nobody", 7, stranger.id, root.id, user.id]);
    expect(results.map(({ error, user }) => error ?? user.user_state)).to.deep.equal([
      ...Array(2).fill("User not found"),
      ...Array(2).fill("Admin not authorised to edit this user"),
      "Disabled",
    ]);
    await other.edit({ disabled: true });
    expect(await (await teamwireAs(root)).bulk("DISABLE_USERS", [stranger.id])).to.deep.equal([
      { error: "User's organisation disabled" },
    ]);
  });

  it("refuses a request without a known operation, without users, or with too many", async () => {
    const refusal = [{ error: "Admin need to choose at least on operation" }];
    for (const name of [undefined, "", "constructor", 5])
      expect(await client.bulk(name, [user.id])).to.deep.equal(refusal);
    expect(linesOf(await client.post("users/bulk/"))).to.deep.include.members(refusal);
    bodyOf(await client.post("users/bulk/", { operation: "DISABLE_USERS" }), 400);
    const tooMany = await client.post("users/bulk/", { operation: "DISABLE_USERS", users: Array(41).fill(user.id) });
    expect(bodyOf(tooMany, 413).error).to.contain("limits.usersPerBulkAction");
  });

  it("sends results while the work goes on", async () => {
    const last = await org.user();
    const response = await fetch(`${relayer.url}/v15/admin/users/bulk/`, {
      method: "POST",
      headers: { cookie: client.cookie },
      body: JSON.stringify({ operation: "SET_PASSWORD", users: [...Array(20).fill(user.id), last.id] }),
    });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    while (!(await reader.read()).value.includes("login_password"));
    bodyOf(await last.get("/v1/devices"), 200);
    while (!(await reader.read()).done);
    bodyOf(await last.get("/v1/devices"), 401);
  });
});
