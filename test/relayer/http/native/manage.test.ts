import { expect } from "chai";
import { base64, linesOf, newOrganisation, usersCsv } from "../../../support/admin";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD } from "../../../support/user";

describe("the native admin API", () => {
  const relayer = useRelayer({ mail: true });
  let org, admin, root;
  before(async () => (root = await (await newOrganisation(relayer)).admin({ role: "superadmin" })));
  beforeEach(async () => {
    org = await newOrganisation(relayer);
    admin = await org.admin();
  });

  const read = async (path, as = admin) => bodyOf(await as.get(`/v1/manage/${path}`), 200);
  const act = (id, action) => admin.post(`/v1/manage/users/${id}/actions`, { action });
  const signIn = ({ email }, password = PASSWORD) =>
    relayer.request("POST", "/v1/sessions", { body: { email, password } });
  const importRows = async (rows) =>
    linesOf(await admin.post("/v1/manage/users/import", { file: base64(usersCsv(rows)) }));

  describe("users", () => {
    it("are searched by any words, in any case, with wildcards as text", async () => {
      await importRows([`zo@${org.domain},Zoë,Özil,`, `a_b@${org.domain},Ann,100%,`, `axb@${org.domain},Ann,Lee,`]);
      const found = async (search) =>
        (await read(`users?${new URLSearchParams({ search })}`)).users.map(({ email }) => email.split("@")[0]);
      expect(await found("özil ZOË")).to.deep.equal(["zo"]);
      expect(await found("ann")).to.deep.equal(["axb", "a_b"]);
      expect([await found("a_b"), await found("%"), await found("'")]).to.deep.equal([["a_b"], ["a_b"], []]);
      expect(await found(admin.id)).to.have.length(1);
    });

    it("are paged without gaps, and filtered by state", async () => {
      const created = (await importRows([1, 2, 3, 4].map(() => `${org.address()},A,B,`))).slice(1, -1);
      const first = await read("users?limit=3");
      const second = await read(`users?limit=3&before=${first.next}`);
      expect([first.total, second.total, second.next]).to.deep.equal([5, 5, null]);
      const newestFirst = [admin, ...created].map(({ id }) => id).reverse();
      expect([...first.users, ...second.users].map(({ id }) => id)).to.deep.equal(newestFirst);
      await act(created[0].id, "disable");
      expect((await read("users?state=disabled")).total).to.equal(1);
      await act(created[0].id, "delete");
      expect((await read("users")).total).to.equal(4);
      expectProblem(await admin.get("/v1/manage/users?limit=201"), 400, "invalid_request");
    });

    it("of another origin are created, renamed and disabled here", async () => {
      const fields = { email: org.address(), origin: "Federated", originId: "elsewhere/7", sendMail: false };
      const { id } = bodyOf(await admin.post("/v1/manage/users", fields), 201);
      bodyOf(await admin.patch(`/v1/manage/users/${id}`, { lastName: "New" }), 200);
      bodyOf(await act(id, "disable"), 200);
      const [user] = (await read("users?origin=Federated")).users;
      expect(user).to.include({ id, lastName: "New", originId: "elsewhere/7", state: "disabled" });
      expect(await relayer.mailedToken(fields.email)).to.equal(undefined);
    });

    it("are unlocked after wrong passwords and wrong codes", async () => {
      const user = await (await org.user()).enrolTotp();
      await org.edit({ passwordPolicy: { maxFailedAttempts: 1 } });
      await signIn(user, "wrong");
      for (let count = 0; count < 5; count++) await user.tryCode(user.wrongCode());
      expectProblem(await user.tryCode(user.wrongCode()), 429, "too_many_attempts");
      expect((await read(`users/${user.id}`)).locked).to.equal(true);
      expect(bodyOf(await act(user.id, "unlock"), 200).user.locked).to.equal(false);
      bodyOf(await signIn(user), 201);
      expectProblem(await user.tryCode(user.wrongCode()), 403, "invalid_code");
    });

    it("enrol again on hold after a reset, and the detail shows no secret", async () => {
      const user = await (await org.user()).enrolTotp();
      const { text, body } = await admin.get(`/v1/manage/users/${user.id}`);
      expect(body.factors.map(({ label }) => label)).to.deep.equal(["Authenticator app", "Backup codes"]);
      expect(text).to.not.match(/argon2|secret|hash/i);
      expect(bodyOf(await act(user.id, "reset_factors"), 200).user.enrolled).to.equal(false);
      await (await user.again()).enrolTotp();
      expect((await read(`users/${user.id}`)).hold).to.have.property("until");
    });

    it("with only a wallet are found by a superadmin, and enrol again with a token", async () => {
      const user = await (await relayer.walletUser()).enrolTotp();
      const [{ id }] = (await read(`users?search=${user.wallet.address}`, root)).users;
      expect((await read(`users?search=${user.wallet.address}`)).users).to.deep.equal([]);
      const { token } = bodyOf(await root.post(`/v1/manage/users/${id}/enrolment-tokens`), 201);
      const again = await (await user.again()).enrolTotp({ enrolmentToken: token });
      expectProblem(await again.approve(), 403, "wallet_on_hold");
    });

    it("are moved by a superadmin, within the licences", async () => {
      const user = await relayer.passwordUser();
      const move = () => root.patch(`/v1/manage/users/${user.id}`, { organisationId: org.id });
      await org.edit({ licenses: 0 });
      expectProblem(await move(), 402, "no_license");
      await org.edit({ licenses: 1 });
      expect(bodyOf(await move(), 200).organisationId).to.equal(org.id);
      expectProblem(await user.get("/v1/factors"), 401, "invalid_session");
    });

    it("have platform tokens that are listed and revoked", async () => {
      const [{ id }, other] = [await org.user(), await org.user()];
      const { token, ...listed } = bodyOf(await admin.post(`/v1/manage/users/${id}/tokens`), 201);
      expect(await read(`users/${id}/tokens`)).to.deep.equal({ tokens: [listed] });
      expectProblem(await admin.delete(`/v1/manage/users/${other.id}/tokens/${listed.id}`), 404, "not_found");
      bodyOf(await relayer.request("GET", "/v1/factors", { token }), 200);
      bodyOf(await admin.delete(`/v1/manage/users/${id}/tokens/${listed.id}`), 204);
      bodyOf(await relayer.request("GET", "/v1/factors", { token }), 401);
    });
  });

  describe("jobs", () => {
    it("stream an import line by line", async () => {
      const email = org.address();
      const lines = await importRows([`${email},A,B,Sales`, "bad,A,B,", `${email},A,B,`]);
      expect(lines).to.deep.equal([
        { type: "start", total: 3 },
        { type: "failed", line: 3, email: "bad", detail: "The email address is not valid." },
        { type: "created", line: 2, email, id: lines[2].id },
        { type: "existing", line: 4, email, detail: "The user already exists." },
        { type: "end", created: 1, existing: 1, failed: 1, groupsCreated: 1 },
      ]);
      const refused = await admin.post("/v1/manage/users/import", { file: base64("a,b") });
      expect(expectProblem(refused, 400, "invalid_request").reason).to.equal("invalid_csv");
    });

    it("stream a bulk action line by line", async () => {
      const { id, email } = await org.user();
      const reply = await admin.post("/v1/manage/users/bulk", { action: "disable", users: [id, id] });
      expect(reply.headers.get("content-type")).to.contain("application/x-ndjson");
      const [start, done, ...rest] = linesOf(reply);
      expect([start.total, done.type, done.user.state]).to.deep.equal([2, "done", "disabled"]);
      expect(rest).to.deep.equal([
        { type: "failed", id, email, code: "conflict", reason: "disabled", detail: "The user is disabled." },
        { type: "end", done: 1, failed: 1 },
      ]);
    });

    it("export what an import restores, with formulas as text", async () => {
      const email = org.address();
      const [, { id }] = await importRows([`${email},=1+1,Müller,One`, `${email},=1+1,Müller,@Two`]);
      const { bytes, text, headers } = await admin.get(`/v1/manage/users/export?search=${id}`);
      expect(headers.get("content-disposition")).to.match(/^attachment; filename="?users.csv/);
      expect(text).to.contain(`${email},'=1+1,Müller,'@Two,`);
      for (const action of ["disable", "delete"]) await act(id, action);

      const [, restored] = linesOf(await admin.post("/v1/manage/users/import", { file: bytes.toString("base64") }));
      const { firstName, groups } = await read(`users/${restored.id}`);
      expect([firstName, ...groups.map(({ title }) => title)]).to.deep.equal(["=1+1", "@Two", "One"]);
    });
  });

  it("keeps groups within their organisation", async () => {
    const [user, stranger] = [await org.user(), await (await newOrganisation(relayer)).user()];
    const { id } = bodyOf(await admin.post("/v1/manage/groups", { title: "Sales" }), 201);
    const path = `/v1/manage/groups/${id}`;
    expectProblem(await admin.post("/v1/manage/groups", { title: " sales " }), 409, "already_exists");
    for (let count = 0; count < 2; count++) bodyOf(await admin.put(`${path}/members/${user.id}`), 204);
    expectProblem(await root.put(`${path}/members/${stranger.id}`), 409, "conflict");
    bodyOf(await admin.patch(path, { title: "SALES" }), 200);
    expect((await read("groups")).groups).to.deep.equal([{ id, organisationId: org.id, title: "SALES", members: 1 }]);
    expect((await read(`users?groupId=${id}`)).users.map((one) => one.id)).to.deep.equal([user.id]);
    bodyOf(await admin.delete(`${path}/members/${user.id}`), 204);
    expect((await read(`users?groupId=${id}`)).total).to.equal(0);
    await admin.put(`${path}/members/${user.id}`);
    bodyOf(await admin.delete(path), 204);
    expect((await read(`users/${user.id}`)).groups).to.deep.equal([]);
  });

  describe("organisations", () => {
    const edit = (edits, id = org.id) => root.patch(`/v1/manage/organisations/${id}`, edits);

    it("have domains that no other has, however they are typed", async () => {
      const create = (domains) => root.post("/v1/manage/organisations", { name: "New", domains });
      const { domains, licenses } = bodyOf(await create(["@New.Example", "new.example", "bücher.example"]), 201);
      expect([domains, licenses]).to.deep.equal([["new.example", "xn--bcher-kva.example"], null]);
      expectProblem(await edit({ domains: ["NEW.example"] }), 409, "already_exists");
      expect((await read(`organisations/${org.id}`)).domains).to.deep.equal([org.domain]);
      for (const bad of ["localhost", "https://a.example", "a.example/b", "a@b.example", ""]) {
        expectProblem(await create([bad]), 400, "invalid_request");
      }
    });

    it("set a policy that the next login meets", async () => {
      const user = await org.user();
      await edit({ passwordPolicy: { digitRequired: true } });
      const changed = bodyOf(await edit({ passwordPolicy: { minLength: 12 }, mfaRoles: ["user"] }), 200);
      expect(changed.passwordPolicy).to.include({ minLength: 12, digitRequired: true });
      expect(changed.licensesUsed).to.equal(1);
      expect(bodyOf(await signIn(user), 201)).to.include({ mustEnrol: true, mustChangePassword: true });
    });

    it("shut their users out while disabled, and a superadmin's own cannot be", async () => {
      const user = await org.user();
      await edit({ disabled: true });
      expectProblem(await user.get("/v1/factors"), 403, "account_disabled");
      expect((await read(`users/${user.id}`, root)).id).to.equal(user.id);
      await edit({ disabled: false });
      bodyOf(await user.get("/v1/factors"), 200);
      expectProblem(
        await edit({ disabled: true }, (await read(`users/${root.id}`, root)).organisationId),
        403,
        "forbidden",
      );
      expect((await read("organisations")).organisations.map(({ id }) => id)).to.deep.equal([org.id]);
    });
  });

  it("invites an admin, who needs a licence only once demoted", async () => {
    await org.edit({ licenses: 0 });
    const fields = { email: org.address(), role: "readonly_admin", permissions: ["allow_view_users"] };
    const invited = bodyOf(await admin.post("/v1/manage/admins", { ...fields, mobile: "+41 79 123 45 67" }), 201);
    expect(invited).to.deep.include({ ...fields, mobile: "+41791234567", hasPassword: false });
    await admin.post("/v1/password-resets/complete", {
      token: await relayer.mailedToken(fields.email),
      password: PASSWORD,
    });
    expect((await read("admins", await admin.again({ email: fields.email }))).total).to.equal(2);

    const demote = () => admin.patch(`/v1/manage/admins/${invited.id}`, { role: "user" });
    expectProblem(await demote(), 402, "no_license");
    await org.edit({ licenses: 1 });
    expect(bodyOf(await demote(), 200)).to.deep.include({ role: "user", permissions: [] });
  });

  it("audits each action with its admin, for that organisation's eyes, and no secret", async () => {
    const [, { id, email }] = await importRows([`${org.address()},A,B,Sales`]);
    const { password } = bodyOf(await act(id, "generate_password"), 200);
    await act(id, "disable");
    await act(id, "disable");
    const first = await read(`audit-log?accountId=${id}&limit=3`);
    const entries = [...first.entries, ...(await read(`audit-log?accountId=${id}&before=${first.next}`)).entries];
    expect(entries.map(({ action }) => action)).to.deep.equal([
      "user.disabled",
      "password.assigned",
      "group.joined",
      "user.created",
    ]);
    for (const entry of entries)
      expect(entry).to.include({ accountEmail: email, actorId: admin.id, actorEmail: admin.email });
    expect(JSON.stringify([entries, relayer.logLines])).to.not.contain(password);
    expect((await read(`audit-log?accountId=${root.id}`)).entries).to.deep.equal([]);
    expect((await read("audit-log?action=user.disabled")).entries).to.have.length(1);
  });

  it("names the setting when an invitation cannot be mailed, and makes no user", async () => {
    await relayer.restart({ mail: { smtpUrl: "" } });
    const file = base64(usersCsv([`${org.address()},A,B,`]));
    for (const reply of [
      await admin.post("/v1/manage/users", { email: org.address() }),
      await admin.post("/v1/manage/users/import", { file, sendMail: true }),
    ]) {
      expect(expectProblem(reply, 503, "provider_unavailable").detail).to.contain("mail.smtpUrl");
    }
    expect((await read("users")).total).to.equal(1);
    await relayer.restart({ mail: relayer.smtp.settings });
  });
});
