import { expect } from "chai";
import { sql } from "kysely";
import { DAY, HOUR } from "../../../relayer/common/clock";
import { cleanUpJob } from "../../../relayer/operations/clean-up";
import { bodyOf } from "../../support/http";
import { useRelayer } from "../../support/relayer";

describe("the clean-up", () => {
  const relayer = useRelayer({ sms: true, mail: true });
  const cleanUp = (services = relayer.services) => cleanUpJob(services)();
  const write = (work) => relayer.services.store.transaction(work);
  const count = async (table) =>
    (await sql`select count(*) as n from ${sql.id(table)}`.execute(relayer.services.db)).rows[0].n;

  it("deletes what has expired, and nothing that a user still needs", async () => {
    const alice = await (await (await relayer.walletUser()).enrolTotp()).enrolSms();
    await alice.smsCode();
    await alice.post("/v1/factors", { type: "totp" });
    await alice.post("/v1/sessions/verify", { code: alice.nextCode(), trustDevice: true });
    await relayer.signChallenge(alice.wallet);
    await relayer.request("POST", "/v1/password-resets", { body: { email: (await relayer.passwordUser()).email } });
    const expiring = ["sessions", "challenges", "devices", "walletChallenges", "tickets", "counters"];
    const counts = () => Promise.all([...expiring, "factors"].map(count));
    const before = await counts();
    expect(before).not.to.include(0);

    await cleanUp();
    expect(await counts()).to.deep.equal(before);
    relayer.advance(31 * DAY);
    await cleanUp();
    expect(await counts()).to.deep.equal([...expiring.map(() => 0), 3]);
    bodyOf(await (await alice.signIn()).approve(), 201);
    bodyOf(await alice.approve(alice.backupCodes[0]), 201);
  });

  it("works in short transactions, beside another instance, and leaves an hour's margin", async () => {
    const counter = (key, age) => ({ key, count: 1, expiresAt: relayer.now - age });
    const old = Array.from({ length: 1100 }, (_, index) => counter(`old ${index}`, HOUR));
    await write((db) =>
      db
        .insertInto("counters")
        .values([...old, counter("recent", HOUR - 1)])
        .execute(),
    );
    const { store } = relayer.services;
    const deleted = [];
    const transaction = (work) =>
      store.transaction(work).then((result) => (deleted.push(Number(result.numAffectedRows)), result));
    const watched = { ...relayer.services, store: { ...store, transaction } };

    await Promise.all([cleanUp(watched), cleanUp(watched)]);
    expect(Math.max(...deleted)).to.equal(250);
    expect(await relayer.services.db.selectFrom("counters").select("key").execute()).to.deep.equal([{ key: "recent" }]);
  });

  it("leaves alone the table of another application in the same database", async () => {
    await write((db) => sql`create table carts (id integer primary key, "expiresAt" bigint)`.execute(db));
    await write((db) => sql`insert into carts values (1, 0)`.execute(db));
    await cleanUp();
    expect(await count("carts")).to.equal(1);
  });
});
