import { expect } from "chai";
import { Client } from "pg";
import { parseSettings } from "../../../../relayer/settings/parse-settings";
import { openStore } from "../../../../relayer/store/open-store";
import { slowLinkTo } from "../../../../scripts/support/slow-link";
import { createDatabase, describeOnPostgres } from "../../../support/database";
import { bodyOf, expectProblem } from "../../../support/http";
import { pgBouncerFor } from "../../../support/pgbouncer";
import { startRelayer } from "../../../support/relayer";

const WAYS = {
  directly: (url) => slowLinkTo(url),
  "through a default PgBouncer": (url) => pgBouncerFor(url),
  // Fewer server connections than the relayer has, taken in turn, so that each transaction meets another.
  "through PgBouncer in transaction mode": (url) =>
    pgBouncerFor(url, { pool_mode: "transaction", default_pool_size: 3, server_round_robin: 1 }),
};
const POOL_SIZE = 4;
const times = (count, work) => Promise.all(Array.from({ length: count }, work));

async function connectTo(url) {
  const client = new Client(url);
  await client.connect();
  return client;
}

for (const [way, reach] of Object.entries(WAYS)) {
  describeOnPostgres(`a relayer that reaches PostgreSQL ${way}`, () => {
    let relayer, front, link, other;
    before(async () => {
      relayer = await startRelayer({ mail: true });
      front = await reach(relayer.database.url);
      link = await slowLinkTo(front.url);
      await relayer.restart({ database: { url: link.url, poolSize: POOL_SIZE } });
      other = await connectTo(relayer.database.url);
    });
    after(async () => {
      await other.end();
      await relayer.close();
      link.close();
      await front.close();
    });
    const enrolled = async () => (await relayer.walletUser()).enrolTotp();

    it("signs in, enrols, approves and mails", async () => {
      const alice = await enrolled();
      const sessions = await times(20, () => alice.again());
      const replies = await Promise.all(sessions.map((session) => session.approve(alice.backupCodes[0])));
      expect(replies.filter(({ status }) => status === 201)).to.have.length(1);

      const bob = await (await relayer.passwordUser()).enrolTotp();
      await (await bob.again()).verify();
      bodyOf(await relayer.request("POST", "/v1/password-resets", { body: { email: bob.email } }), 202);
      expect(await relayer.mailedToken(bob.email)).to.be.a("string");
    });

    it("approves in at most 4 round trips", async () => {
      const alice = await enrolled();
      const trips = [];
      for (let approval = 0; approval < 15; approval++) {
        const before = link.roundTrips();
        bodyOf(await alice.approve(), 201);
        trips.push(link.roundTrips() - before);
      }
      // The others may include a poll of the background work.
      const usual = trips.sort((one, another) => one - another)[3];
      expect(usual, String(trips)).to.be.within(2, 4);
    });

    it("goes on serving when a newer instance adds columns", async () => {
      const alice = await enrolled();
      await times(2 * POOL_SIZE, async () => bodyOf(await (await alice.again()).get("/v1/factors"), 200));
      for (const [index, table] of ["accounts", "sessions", "factors", "wallets"].entries()) {
        await other.query(`alter table ${table} add column later text`);
        await times(2 * POOL_SIZE, () => alice.again());
        bodyOf(await alice.approve(alice.backupCodes[index]), 201);
      }
    });

    it("has the server cancel what waits on a locked table, and opens no more connections than its pool", async () => {
      const alice = await enrolled();
      await relayer.restart({ limits: { databaseTimeoutSeconds: 1 } });
      const waiting = async () => {
        const blocked =
          "select 1 from pg_locks where not granted and relation in ('sessions'::regclass, 'factors'::regclass)";
        return (await other.query(blocked)).rowCount;
      };
      // Sessions are read before the transaction, and factors inside it.
      for (const table of ["sessions", "factors"]) {
        await other.query(`begin; lock table ${table}`);
        try {
          for (let wave = 0; wave < 2; wave++) {
            const replies = await times(3 * POOL_SIZE, () => alice.approve(alice.backupCodes[0]));
            for (const reply of replies) expectProblem(reply, 503, "store_unavailable");
            expect(await waiting()).to.be.at.most(POOL_SIZE);
          }
        } finally {
          await other.query("rollback");
        }
      }
      await relayer.restart({ limits: { databaseTimeoutSeconds: 10 } });
      bodyOf(await alice.approve(alice.backupCodes[0]), 201);
    });
  });
}

describeOnPostgres("a server with a self-signed certificate", () => {
  let database, front;
  before(async () => {
    database = await createDatabase();
    front = await pgBouncerFor(database.url, { tls: true });
  });
  after(async () => {
    await front.close();
    await database.drop();
  });
  const open = (query) =>
    openStore(parseSettings({ database: { url: front.url + query } }, ".")).then(
      (store) => store.close().then(() => "connected"),
      (error) => error.message,
    );

  it("is refused with what to set, and reached once that is set", async () => {
    expect(await open("")).to.include("set sslmode=verify-full");
    expect(await open("?sslmode=require")).to.match(/self-signed certificate.*sslrootcert=FILE.*sslmode=no-verify/);
    expect(await open(`?sslmode=verify-full&sslrootcert=${front.certificate}`)).to.equal("connected");
    expect(await open("?sslmode=no-verify")).to.equal("connected");
  });
});
