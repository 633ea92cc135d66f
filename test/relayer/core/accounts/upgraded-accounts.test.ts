import { expect } from "chai";
import { Wallet } from "ethers";
import { sql } from "kysely";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createDatabase } from "../../../support/database";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { SoftwarePasskey } from "../../../support/software-passkey";
import { withStore } from "../../../support/store";
import { byPasskey } from "../../../support/theft";
import { User } from "../../../support/user";

const FIXTURE = join(__dirname, "../../../fixtures/stores/0.1.0");

describe("an account that release 0.1.0 stored", () => {
  const { now, config, user: saved } = JSON.parse(readFileSync(join(FIXTURE, "facts.json"), "utf8"));
  const relayer = useRelayer({ sms: true, mail: true });
  const databases = [];
  after(() => Promise.all(databases.map((database) => database.drop())));

  /** `statements` run on the store as that release left it. */
  async function upgrade(...statements) {
    databases.push(await createDatabase("sqlite"));
    const { url } = databases.at(-1);
    copyFileSync(join(FIXTURE, "only2fa.db"), url.replace("sqlite:", ""));
    await withStore(url, async (store) => {
      for (const statement of statements) await store.transaction((db) => statement.execute(db));
    });
    relayer.now = now;
    await relayer.restart({ ...config, database: { url } });
    return new User(relayer, { secret: saved.totpSecret, wallet: new Wallet(saved.walletKey) });
  }

  it("signs in with its passkey alone, is told, and shuts its key out", async () => {
    const user = await byPasskey(await upgrade(), new SoftwarePasskey(config.http.publicUrl, saved.passkey));
    const { sessions } = bodyOf(await user.get("/v1/sessions"), 200);
    expect(sessions.at(-1)).to.include({ current: false, ip: null });
    bodyOf(await user.put(`/v1/wallets/${user.wallet.address}/sign-in`, { allowed: false }), 200);
    expectProblem(await user.post("/v1/sessions", saved.signIn), 401, "invalid_credentials");
    bodyOf(await user.approve(), 201);
    await relayer.flushOutbox();
    expect(relayer.sms.messages.map(({ text }) => text).join())
      .to.include("a passkey from a new")
      .and.include("reported stolen");
  });

  it("counts as reset if its factors were", async () => {
    const user = await upgrade(
      sql`update factors set state = 'retired' where state = 'active'`,
      sql`insert into "auditLog" (at, action, "accountId", details) select 0, 'factors.reset', id, '{}' from accounts`,
    );
    user.token = bodyOf(
      await user.post("/v1/sessions", { username: saved.username, password: saved.password }),
      201,
    ).token;
    expectProblem(await user.get("/v1/activity"), 403, "enrolment_required");
  });
});
