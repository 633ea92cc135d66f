import { expect } from "chai";
import { readFileSync, writeFileSync } from "node:fs";
import { PERMISSIONS } from "../../../relayer/core/admin/permissions";
import { newOrganisation, usersCsv } from "../../support/admin";
import { runCli } from "../../support/cli";
import { bodyOf } from "../../support/http";
import { install } from "../../support/installation";
import { TeamwireClient } from "../../support/teamwire";
import { PASSWORD } from "../../support/user";

describe("the commands for administration", () => {
  let site, relayer;
  before(async () => {
    site = await install();
    relayer = site.relayer;
    relayer.parts.clock = Date.now;
    await relayer.restart();
  });
  after(() => site.remove());

  async function run(line, env?) {
    const { code, result, stderr } = await site.run(line.split(" "), env);
    expect(code, stderr).to.equal(0);
    return result;
  }

  async function failure(line, env?) {
    const { code, stdout, stderr } = await site.run(line.split(" "), env);
    expect([code, stdout]).to.deep.equal([1, ""]);
    return stderr;
  }

  it("create an organisation, an admin who can log in, and a platform's token", async () => {
    const { id, ...rest } = await run("org create --name Acme --domain acme.example --licenses 5");
    expect(rest).to.deep.equal({});
    const create = `admin create --email Root@acme.example --org ${id} --mobile +41791234567 --superadmin`;
    const admin = await run(create, { ONLY2FA_ADMIN_PASSWORD: PASSWORD });
    expect(admin).to.deep.include({ role: "superadmin", permissions: PERMISSIONS, emailConfirmed: true });
    bodyOf(await new TeamwireClient(relayer).logIn({ email: "root@acme.example", password: PASSWORD }), 200);

    const { token } = await run("token create --email root@acme.example");
    expect(bodyOf(await relayer.request("GET", "/v1/sessions/current", { token }), 200).method).to.equal("platform");
    const { tokens } = await run("token list --email root@acme.example");
    await run(`token revoke ${tokens[0].id} --email root@acme.example`);
    bodyOf(await relayer.request("GET", "/v1/sessions/current", { token }), 401);
  });

  it("read the password from a pipe, and change an admin and an organisation", async () => {
    const org = await newOrganisation(relayer, { licenses: 3 });
    const email = org.address();
    const args = ["admin", "create", "--email", email, "--org", String(org.id), "--read-only"];
    expect((await runCli(args, { cwd: site.path(""), input: `${PASSWORD}\r\n` })).result.role).to.equal(
      "readonly_admin",
    );
    bodyOf(await new TeamwireClient(relayer).logIn({ email, password: PASSWORD }), 200);
    await run(`admin update ${email} --role admin --permissions allow_view_users`);
    const { admins } = await run(`admin list --org ${org.id}`);
    expect(admins.map(({ role, permissions }) => [role, permissions])).to.deep.equal([["admin", ["allow_view_users"]]]);

    const terms = "--licenses unlimited --mfa-roles admin,user --password-policy minLength=12 --disabled yes";
    const changed = await run(`org update ${org.id} ${terms}`);
    expect(changed).to.deep.include({ licenses: null, mfaRoles: ["user", "admin"], disabled: true });
    expect(changed.passwordPolicy.minLength).to.equal(12);
  });

  it("import with a progress bar and line numbers, and export without overwriting", async () => {
    const org = await newOrganisation(relayer);
    const rows = Array.from({ length: 200 }, () => `${org.address()},=1+1,Müller,Sales`);
    writeFileSync(site.path("in.csv"), usersCsv([...rows, "nobody,A,B,"]));
    const { code, result, stderr } = await site.run(["users", "import", "in.csv"]);
    expect([code, result]).to.deep.equal([1, { total: 201, created: 200, existing: 0, failed: 1, groupsCreated: 1 }]);
    expect(stderr).to.contain("Line 202 (nobody): The email address is not valid.");
    expect(stderr).to.match(/\[#+-+\] 50% 101\/201\n\[#+\] 100% 201\/201\n$/);

    await run(`users export out.csv --org ${org.id}`);
    expect(readFileSync(site.path("out.csv"), "utf8").match(/,'=1\+1,Müller,Sales,/g)).to.have.length(200);
    expect(await failure("users export out.csv")).to.match(/^Error: Cannot write out.csv: EEXIST/);
    expect(await run("users import out.csv")).to.include({ created: 0, existing: 200, failed: 0 });
  });

  it("preview an import, say what they assumed, and take an encoding", async () => {
    const org = await newOrganisation(relayer);
    writeFileSync(site.path("old.csv"), `mail,givenName,sn,Phone\n${org.address()},Ji\xf8\xed,Li,1`, "latin1");
    const { counts, rows } = await run("users import old.csv --preview --encoding latin1");
    expect([counts.create, rows[0].firstName]).to.deep.equal([1, "Jiøí"]);
    const { result, stderr } = await site.run(["users", "import", "old.csv"]);
    expect(result.created).to.equal(1);
    expect(stderr).to.match(/Warning: .*windows-1250.*"Jiří".*\nWarning: These columns are ignored: Phone/);
  });

  it("act on a user by address or wallet, and audit it", async () => {
    const org = await newOrganisation(relayer);
    const { id, email } = await run(`users invite ${org.address()} --no-mail --origin LDAP --origin-id cn=ada`);
    await relayer.onAccount(id, { passwordBlocked: 1 });
    expect((await run(`users unlock ${email}`)).user).to.include({ locked: false, origin: "LDAP" });
    expect((await run(`users update ${id} --last-name Lovelace`)).lastName).to.equal("Lovelace");
    const { entries } = await run(`audit --user ${email} --action user.unlocked`);
    expect(entries.map(({ actorId, details }) => [actorId, details])).to.deep.equal([[null, { via: "operator" }]]);

    const user = await relayer.walletUser();
    const { token } = await run(`users enrolment-token ${user.wallet.address}`);
    bodyOf(await user.post("/v1/factors", { type: "totp", enrolmentToken: token }), 201);
  });

  it("say what is wrong", async () => {
    const org = await newOrganisation(relayer);
    const create = `admin create --email ${org.address()} --org`;
    for (const [line, message, password] of [
      [`org create --name Twin --domain ${org.domain}`, `Another organisation has the domain ${org.domain}`],
      [`${create} ${org.id}`, "ONLY2FA_ADMIN_PASSWORD"],
      [`${create} ${org.id}`, "at least 8 characters", "short"],
      [`${create} 9999`, "no such organisation", PASSWORD],
      ["token create --email nobody@example.com", "There is no user nobody@example.com"],
      ["users import missing.csv", "Cannot read missing.csv"],
    ]) {
      expect(await failure(line, { ONLY2FA_ADMIN_PASSWORD: password }))
        .to.match(/^Error: .*\n$/)
        .and.contain(message);
    }
  });
});
