import { expect } from "chai";
import { createDatabase, describeOnPostgres } from "../../support/database";
import { bodyOf } from "../../support/http";
import { eventually, install, on } from "../../support/installation";
import { withStore } from "../../support/store";
import { PASSWORD, totpAt } from "../../support/user";

function tally(replies) {
  const counts = {};
  for (const { status, body } of replies) counts[body?.code ?? status] = (counts[body?.code ?? status] ?? 0) + 1;
  return counts;
}

describeOnPostgres("two serve processes on PostgreSQL", () => {
  let site, database, instances;

  /** `count` requests at once, on each instance in turn. */
  const spread = (user, count, send) =>
    Promise.all(Array.from({ length: count }, (_, index) => send(on(instances[index % 2], user), index)));
  const enrolled = async () => (await instances[0].walletUser()).enrolTotp();

  before(async () => {
    site = await install({ sms: true, mail: true });
    database = await createDatabase();
    const env = { ONLY2FA_DATABASE_URL: database.url };
    instances = await Promise.all([site.serve(env), site.serve(env)]);
  });
  after(async () => {
    await site.remove();
    await database.drop();
  });

  it("migrate once when both start on an empty database, and agree on their secrets", async () => {
    const names = (url) =>
      withStore(url, ({ db }) => db.selectFrom("migrations").select("name").orderBy("name").execute());
    expect(await names(database.url)).to.deep.equal(await names(site.relayer.database.url));
    const user = await instances[0].walletUser();
    expect(await on(instances[1], user).accountId()).to.equal(await user.accountId());
    const [one, other] = await Promise.all(instances.map((each) => each.request("GET", "/.well-known/jwks.json")));
    expect(bodyOf(one, 200)).to.deep.equal(bodyOf(other, 200));
  });

  it("need no sticky sessions", async () => {
    const [first, second] = instances;
    const { wallet } = await first.walletUser();
    const { token } = bodyOf(
      await second.request("POST", "/v1/sessions", { body: await first.signChallenge(wallet) }),
      201,
    );
    const { id } = bodyOf(
      await first.request("POST", "/v1/factors", { token, body: { type: "sms", phone: "+41791110001" } }),
      201,
    );
    bodyOf(await second.request("POST", `/v1/factors/${id}/challenge`, { token, body: {} }), 202);
    const body = { code: site.relayer.sms.lastCode() };
    bodyOf(await first.request("POST", `/v1/factors/${id}/confirm`, { token, body }), 200);
  });

  for (const [kind, codeOf] of Object.entries({
    TOTP: (user) => totpAt(user.secret, Date.now() + 30_000),
    backup: (user) => user.backupCodes[0],
  })) {
    it(`accept a ${kind} code once among 30 requests`, async () => {
      const user = await enrolled();
      const code = codeOf(user);
      const counts = tally(await spread(user, 30, (same) => same.approve(code)));
      expect(counts[201]).to.equal(1);
      expect(counts.invalid_code + counts.too_many_attempts).to.equal(29);
      expect(bodyOf(await user.get("/v1/approvals"), 200).approvals).to.have.length(1);
    });
  }

  it("evaluate 5 of 200 wrong guesses between them", async () => {
    const user = await enrolled();
    const code = user.wrongCode();
    expect(tally(await spread(user, 200, (same) => same.approve(code)))).to.deep.equal({
      invalid_code: 5,
      too_many_attempts: 195,
    });
  });

  it("send 5 messages to one number between them", async () => {
    const user = await instances[0].walletUser();
    const phone = "+41791110002";
    const { id } = bodyOf(await user.post("/v1/factors", { type: "sms", phone }), 201);
    const replies = await spread(user, 20, (same) => same.post(`/v1/factors/${id}/challenge`));
    expect(tally(replies)).to.deep.equal({ 202: 5, rate_limited: 15 });
    expect(site.relayer.sms.messages.filter(({ to }) => to === phone)).to.have.length(5);
  });

  it("never hand out a nonce twice", async () => {
    const calls = Array(32).fill({ to: site.relayer.authenticator.target, data: "0x12345678" });
    const users = await Promise.all([enrolled(), enrolled(), enrolled()]);
    const replies = await Promise.all(
      users.map((user) => spread(user, 10, (same, index) => same.approve(user.backupCodes[index], { calls }))),
    );
    const nonces = replies.flat().flatMap((reply) => bodyOf(reply, 201).approvals.map(({ nonce }) => BigInt(nonce)));
    expect(new Set(nonces).size).to.equal(3 * 10 * 32);
    expect(new Set(nonces.map((nonce) => nonce >> 16n)).size, "one run for each instance").to.equal(2);
  });

  it("send each mail once", async () => {
    const { smtp } = site.relayer;
    const addresses = Array.from({ length: 40 }, (_, index) => `person${index}@example.com`);
    // The mails pile up, so that both workers find them due together.
    smtp.mode = "fail";
    for (const [index, email] of addresses.entries()) {
      bodyOf(await instances[index % 2].request("POST", "/v1/accounts", { body: { email, password: PASSWORD } }), 201);
    }
    await withStore(database.url, async ({ db }) => {
      smtp.mode = "ok";
      await eventually(
        "the outbox is empty",
        async () => !(await db.selectFrom("outbox").select("id").executeTakeFirst()),
      );
    });
    expect(smtp.mails.map(({ to }) => to)).to.have.members(addresses);
    for (const { output } of instances) expect(output.stderr, "both took part").to.include("did not take a mail");
  });
});
