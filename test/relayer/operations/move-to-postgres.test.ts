import { expect } from "chai";
import { sql } from "kysely";
import { createDatabase, describeOnPostgres } from "../../support/database";
import { bodyOf, expectProblem } from "../../support/http";
import { install, on } from "../../support/installation";
import { dumpStore, withStore } from "../../support/store";
import { totpAt } from "../../support/user";

describeOnPostgres("only2fa database move", () => {
  let site, source, target, serving, alice;
  const move = (url = target.url) => site.run(["database", "move", "--to", url], { ONLY2FA_DATABASE_URL: source.url });
  const tablesIn = (url) =>
    withStore(
      url,
      async ({ db }) => (await sql`select 1 from pg_tables where schemaname = 'public'`.execute(db)).rows.length,
    );

  before(async () => {
    site = await install();
    [source, target] = await Promise.all([createDatabase("sqlite"), createDatabase("postgres")]);
    serving = await site.serve({ ONLY2FA_DATABASE_URL: source.url });
    alice = await (await serving.walletUser()).enrolTotp({ nickname: "Zoë's 📱" });
    const calls = Array(32).fill({ to: site.relayer.authenticator.target, data: "0x12345678" });
    // More rows than one batch holds.
    for (const code of alice.backupCodes.slice(0, 9)) bodyOf(await alice.approve(code, { calls }), 201);
  });
  after(async () => {
    await site.remove();
    await Promise.all([source.drop(), target.drop()]);
  });

  it("refuses while a relayer has the store open", async () => {
    const { code, stderr } = await move();
    expect([code, stderr]).to.deep.equal([
      1,
      "Error: The store is in use or cannot be written. Stop the relayer first, so that nothing is lost.\n",
    ]);
    await serving.stop("SIGKILL");
  });

  it("refuses a target that has data or does not exist, without showing its password", async () => {
    const before = await dumpStore(site.relayer.database.url);
    expect((await move(site.relayer.database.url)).stderr).to.include("the target database is not empty");
    expect(await dumpStore(site.relayer.database.url)).to.deep.equal(before);
    const { code, stderr } = await move(
      Object.assign(new URL(target.url), { pathname: "/none", password: "hunter2" }).href,
    );
    expect(code).to.equal(1);
    expect(stderr)
      .to.match(/^Error: --to: /)
      .and.not.include("hunter2");
  });

  it("copies nothing if one value cannot be stored, and names its table", async () => {
    const setDetails = (details) =>
      withStore(source.url, (store) =>
        store.transaction((db) => db.updateTable("auditLog").set({ details }).where("id", "=", 1).execute()),
      );
    await setDetails("\0");
    expect((await move()).stderr).to.include("Nothing was copied, because of the table auditLog");
    expect(await tablesIn(target.url)).to.equal(0);
    await setDetails("{}");
  });

  it("moves every row, after which sessions go on, spent codes stay spent and ids count on", async () => {
    const before = await dumpStore(source.url);
    const { code, result, stderr } = await move();
    expect(code, stderr).to.equal(0);
    expect(result.rows).to.include({ approvals: 288, wallets: 1 }).and.have.keys(Object.keys(before));
    expect(await dumpStore(target.url)).to.deep.equal(before);
    expect(await tablesIn(target.url), "with the list of migrations").to.equal(Object.keys(before).length + 1);

    const moved = on(await site.serve({ ONLY2FA_DATABASE_URL: target.url }), alice);
    expectProblem(await moved.approve(alice.backupCodes[0]), 403, "invalid_code");
    bodyOf(await moved.approve(alice.backupCodes[9]), 201);
    bodyOf(await moved.approve(totpAt(alice.secret, Date.now() + 30_000)), 201);
    expect(bodyOf(await moved.get("/v1/approvals"), 200).approvals[0].id).to.equal("290");
  });

  it("keeps the old file from serving or moving again", async () => {
    const { code, stderr } = await site.run(["serve"], { ONLY2FA_DATABASE_URL: source.url });
    expect(code).to.equal(1);
    expect(stderr).to.include("this store has been moved to PostgreSQL");
    expect((await move()).stderr).to.include("has been moved already");
  });
});
