import { expect } from "chai";
import { Wallet } from "ethers";
import { sql } from "kysely";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { MINUTE } from "../../../relayer/common/clock";
import { moveToPostgres } from "../../../relayer/operations/move-to-postgres";
import { migrate } from "../../../relayer/store/migrate";
import { createDatabase, POSTGRES_URL } from "../../support/database";
import { bodyOf, expectProblem } from "../../support/http";
import { useRelayer } from "../../support/relayer";
import { SoftwarePasskey } from "../../support/software-passkey";
import { withStore } from "../../support/store";
import { PASSWORD, User } from "../../support/user";

const STORES = join(__dirname, "../../fixtures/stores");

function schemaAfterMigrating(url) {
  return withStore(url, async (store) => {
    await migrate(store);
    const { rows } = await sql`select sql from sqlite_schema where sql is not null order by name`.execute(store.db);
    return rows.map((row) => row.sql.replace(/\s+/g, " "));
  });
}

// If one of these fails, users' stores would break: mend the code, not the fixture. On PostgreSQL it is moved there first.
for (const version of readdirSync(STORES)) {
  describe(`a store that release ${version} wrote`, () => {
    const { now, config, user: saved, admin } = JSON.parse(readFileSync(join(STORES, version, "facts.json"), "utf8"));
    const relayer = useRelayer({ sms: true, mail: true });
    const databases = [];
    let user;

    async function newDatabase(kind) {
      databases.push(await createDatabase(kind));
      return databases.at(-1).url;
    }

    async function copyOfFixture() {
      const url = await newDatabase("sqlite");
      copyFileSync(join(STORES, version, "only2fa.db"), url.replace("sqlite:", ""));
      return url;
    }

    before(async () => {
      let url = await copyOfFixture();
      if (POSTGRES_URL) {
        const { settings } = relayer.services;
        const source = { ...settings, database: { ...settings.database, url } };
        await moveToPostgres(source, (url = await newDatabase("postgres")), Date.now);
      }
      relayer.now = now;
      await relayer.restart({ ...config, database: { url } });
      user = new User(relayer, { token: saved.token, secret: saved.totpSecret, wallet: new Wallet(saved.walletKey) });
    });
    after(() => Promise.all(databases.map((database) => database.drop())));

    const signIn = async (body) => bodyOf(await relayer.request("POST", "/v1/sessions", { body }), 201);

    it("migrates to the very schema that a new store gets", async () => {
      const [upgraded, fresh] = [await copyOfFixture(), await newDatabase("sqlite")];
      expect(await schemaAfterMigrating(upgraded)).to.deep.equal(await schemaAfterMigrating(fresh));
    });

    it("keeps its session, history, events and account fields", async () => {
      expect(bodyOf(await user.get("/v1/sessions/current"), 200).level).to.equal("verified");
      expect(bodyOf(await user.get("/v1/approvals"), 200).approvals.map(({ nonce }) => nonce)).to.deep.equal([
        saved.nonce,
      ]);
      expect(bodyOf(await user.get("/pryv/alice/events?streams=:system:diary"), 200).events[0]).to.deep.include(
        saved.note,
      );
      const body = { username: "another", password: PASSWORD, appId: "fixture", insurance: "A-1" };
      expect(bodyOf(await relayer.request("POST", "/pryv/users", { body }), 409).error.data).to.have.keys("insurance");
    });

    it("refuses the codes that were spent, and approves with the TOTP secret and a backup code", async () => {
      expect(expectProblem(await user.approve(saved.spentTotpCode), 403, "invalid_code").reason).to.equal("spent");
      expectProblem(await user.approve(saved.spentBackupCode), 403, "invalid_code");
      bodyOf(await user.approve(), 201);
      bodyOf(await user.approve(saved.backupCode), 201);
    });

    it("signs in with the password, the trusted device and an open wallet challenge", async () => {
      const { username, password, deviceToken } = saved;
      expect((await signIn({ username, password })).level).to.equal("basic");
      expect((await signIn({ username, password, deviceToken })).level).to.equal("verified");
      const { token } = await signIn(saved.signIn);
      expect(bodyOf(await relayer.request("GET", "/v1/factors", { token }), 200).factors).to.have.length(4);
    });

    it("takes answers to the SMS code, the passkey challenge and the approval request that were open", async () => {
      await user.verify(saved.smsCode);
      const credential = new SoftwarePasskey(config.http.publicUrl, saved.passkey).get({
        challenge: saved.passkeyChallenge,
      });
      bodyOf(await user.post("/v1/sessions/verify", { credential }), 200);
      const fromPage = {
        headers: { origin: config.http.publicUrl },
        body: { token: saved.requestToken, code: user.nextCode() },
      };
      bodyOf(await relayer.request("POST", "/v1/confirmations/confirm", fromPage), 204);
      expect(bodyOf(await user.get(`/v1/approval-requests/${saved.requestId}`), 200).approvals[0].data).to.match(
        /^0x1234/,
      );
    });

    it("honours the admin's JWT, and sends the invitation that waited, under the organisation's policy", async () => {
      const invited = await relayer.request("GET", `/v1/manage/users/${admin.invited.id}`, { token: admin.jwt });
      expect(bodyOf(invited, 200).groups.map(({ title }) => title)).to.deep.equal(["Sales"]);
      relayer.advance(MINUTE);
      const token = await relayer.mailedToken(admin.invited.email);
      const accept = (password) =>
        relayer.request("POST", "/v1/password-resets/complete", { body: { token, password } });
      expectProblem(await accept("eleven long"), 400, "invalid_request");
      bodyOf(await accept(PASSWORD), 200);
    });
  });
}
