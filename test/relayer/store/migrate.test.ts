import { expect } from "chai";
import { randomBytes } from "node:crypto";
import { Client } from "pg";
import { createDatabase, describeOnPostgres } from "../../support/database";
import { bodyOf } from "../../support/http";
import { install } from "../../support/installation";

describeOnPostgres("a role that may only read and write", () => {
  const role = `writer_${randomBytes(6).toString("hex")}`;
  let site, database, owner, asWriter;
  before(async () => {
    [site, database] = [await install(), await createDatabase()];
    await (owner = new Client(database.url)).connect();
    await owner.query(`
      create role ${role} login;
      revoke create on schema public from public;
      alter default privileges grant select, insert, update, delete on tables to ${role}`);
    asWriter = Object.assign(new URL(database.url), { username: role }).href;
  });
  after(async () => {
    await site.remove();
    await owner.query(`drop owned by ${role}; drop role ${role}`);
    await owner.end();
    await database.drop();
  });

  it("is told to have the owner migrate, and serves once that is done", async () => {
    const early = await site.run(["migrate"], { ONLY2FA_DATABASE_URL: asWriter });
    expect(early.code).to.equal(1);
    expect(early.stderr).to.include("Run `only2fa migrate` as the database's owner");

    const migrate = async () => (await site.run(["migrate"], { ONLY2FA_DATABASE_URL: database.url })).result;
    expect((await migrate()).applied).to.include("001-core");
    expect(await migrate()).to.deep.equal({ applied: [] });

    const relayer = await site.serve({ ONLY2FA_DATABASE_URL: asWriter });
    const alice = await (await relayer.walletUser()).enrolTotp();
    bodyOf(await alice.approve(alice.backupCodes[0]), 201);
  });
});
