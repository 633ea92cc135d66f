import { expect } from "chai";
import { join } from "node:path";
import { DAY } from "../../../relayer/common/clock";
import { issuePlatformToken } from "../../../relayer/core/accounts/operator-tokens";
import { backUp } from "../../../relayer/operations/backup";
import { restore, restoreInPlace } from "../../../relayer/operations/restore";
import { createDatabase, temporaryFolder } from "../../support/database";
import { bodyOf, expectProblem } from "../../support/http";
import { startRelayer } from "../../support/relayer";
import { PASSWORD, totpAt } from "../../support/user";

describe("what was spent between a backup and its restore", () => {
  let relayer, folder, target, file, alice;

  beforeEach(async () => {
    relayer = await startRelayer({ sms: true, mail: true });
    [folder, target] = [temporaryFolder(), await createDatabase()];
    file = join(folder.path, "backup.db");
    alice = await (await relayer.walletUser()).enrolTotp();
  });
  afterEach(async () => {
    await relayer.close();
    await target.drop();
    folder.remove();
  });

  const takeBackup = () => backUp(relayer.services.settings, file, relayer.parts.clock);
  async function restoreBackup(backupCodes = "weaken") {
    const { settings } = relayer.services;
    const database = { ...settings.database, url: target.url };
    await restore({ ...relayer.parts, settings: { ...settings, database } }, file, backupCodes);
    await relayer.restart({ database: { url: target.url } });
  }

  const putInPlace = () => relayer.restart({ database: { url: `sqlite:${file}` } });

  it("is forgotten by a backup that is only put in the database's place, which opens whole and warns", async () => {
    await takeBackup();
    bodyOf(await alice.approve(alice.backupCodes[0]), 201);
    await putInPlace();
    expect(relayer.logLines.join("\n")).to.include("only2fa restore --in-place");
    bodyOf(await alice.approve(alice.backupCodes[0]), 201);
  });

  const ways = {
    "`only2fa restore`": restoreBackup,
    "putting the file in the database's place and `restore --in-place`": async () => {
      await putInPlace();
      await restoreInPlace({ ...relayer.parts, settings: relayer.services.settings }, "weaken");
    },
  };
  for (const [way, goBack] of Object.entries(ways)) {
    it(`stays spent after ${way}: TOTP codes, sign-in messages, links, sessions and devices`, async () => {
      const bob = await (await relayer.passwordUser()).enrolTotp();
      const trusted = await bob.post("/v1/sessions/verify", { code: bob.nextCode(), trustDevice: true });
      const { deviceToken } = bodyOf(trusted, 200);
      expect((await bob.again().then((same) => same.signIn({ deviceToken }))).session.level).to.equal("verified");
      await relayer.request("POST", "/v1/password-resets", { body: { email: bob.email } });
      const reset = { body: { token: await relayer.mailedToken(bob.email), password: `${PASSWORD}!` } };
      const signIn = { body: await relayer.signChallenge(alice.wallet) };
      await takeBackup();

      const earlyCode = totpAt(alice.secret, relayer.now + 30_000);
      bodyOf(await alice.approve(earlyCode), 201);
      bodyOf(await relayer.request("POST", "/v1/sessions", signIn), 201);
      bodyOf(await relayer.request("POST", "/v1/password-resets/complete", reset), 200);
      await goBack();

      expectProblem(await alice.get("/v1/factors"), 401, "invalid_session");
      expectProblem(await relayer.request("POST", "/v1/sessions", signIn), 401, "invalid_credentials");
      expectProblem(await relayer.request("POST", "/v1/password-resets/complete", reset), 401, "invalid_credentials");
      expect((await bob.signIn({ deviceToken })).session.level).to.equal("basic");
      await alice.signIn();
      expect(expectProblem(await alice.approve(earlyCode), 403, "invalid_code").reason).to.equal("spent");

      await relayer.restart();
      relayer.advance(30_000);
      bodyOf(await alice.approve(), 201);
    });
  }

  it("stays spent for an SMS code that a platform's token asked for, and the token keeps no proof", async () => {
    await alice.enrolSms();
    const { token } = await relayer.onAccount(await alice.accountId(), issuePlatformToken);
    alice.token = token;
    await alice.verify();
    const code = await alice.smsCode();
    await takeBackup();
    await alice.verify(code);
    await restoreBackup();
    expect(bodyOf(await alice.get("/v1/sessions/current"), 200).level).to.equal("basic");
    expectProblem(await alice.tryCode(code), 403, "invalid_code");
  });

  describe("a backup code", () => {
    let spent;
    beforeEach(async () => {
      await takeBackup();
      [spent] = alice.backupCodes;
      bodyOf(await alice.approve(spent), 201);
    });

    it("approves nothing, and a factor that it adds starts a hold", async () => {
      await restoreBackup();
      await alice.signIn();
      expectProblem(await alice.approve(spent), 403, "invalid_code");
      await alice.verify(spent);
      await alice.enrolTotp();
      expectProblem(await alice.approve(), 403, "wallet_on_hold");

      relayer.advance(8 * DAY);
      expectProblem(await alice.approve(alice.backupCodes[1]), 403, "invalid_code");
      bodyOf(await alice.approve(), 201);
    });

    it("is replaced without a hold by an owner who has another factor", async () => {
      await restoreBackup();
      relayer.advance(30_000);
      await (await alice.signIn()).verify();
      const { backupCodes } = bodyOf(await alice.post("/v1/factors", { type: "backup" }), 201);
      bodyOf(await alice.approve(backupCodes[0]), 201);
      expectProblem(await alice.tryCode(spent), 403, "invalid_code");
    });

    it("does not even sign in after `--backup-codes void`", async () => {
      await restoreBackup("void");
      expectProblem(await (await alice.signIn()).tryCode(spent), 403, "invalid_code");
    });

    it("works again after `--backup-codes keep`", async () => {
      await restoreBackup("keep");
      bodyOf(await (await alice.signIn()).approve(spent), 201);
    });
  });

  it("is treated alike by `restore --in-place`, which is audited", async () => {
    await restoreInPlace({ ...relayer.parts, settings: relayer.services.settings }, "weaken");
    expectProblem(await alice.get("/v1/factors"), 401, "invalid_session");
    expectProblem(await (await alice.signIn()).approve(alice.backupCodes[0]), 403, "invalid_code");
    const entries = relayer.services.db.selectFrom("auditLog").select("details").where("action", "=", "store.restored");
    expect(await entries.execute()).to.deep.equal([{ details: '{"backupCodes":"weaken"}' }]);
  });
});
