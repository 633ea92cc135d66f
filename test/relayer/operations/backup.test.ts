import { expect } from "chai";
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import Database from "better-sqlite3";
import { restore as restoreFile } from "../../../relayer/operations/restore";
import { generateKey } from "../../../relayer/settings/keys";
import { parseSettings } from "../../../relayer/settings/parse-settings";
import { createDatabase } from "../../support/database";
import { bodyOf } from "../../support/http";
import { eventually, install, keepDoing, on } from "../../support/installation";
import { dumpStore, withStore } from "../../support/store";
import { totpAt } from "../../support/user";

describe("only2fa backup and restore", () => {
  let site, serving, file, early, taken, target;
  const users = [];

  before(async () => {
    site = await install();
    serving = await site.serve();
    file = site.path("it's a backup.db");
    const load = keepDoing(async () => {
      const user = await (await serving.walletUser()).enrolTotp();
      bodyOf(await user.approve(user.backupCodes[0]), 201);
      users.push(user);
    }, 4);
    await eventually("users have enrolled", () => users.length >= 8);
    early = [...users];
    taken = await site.run(["backup", file]).finally(load.stop);
  });
  after(() => site.remove());
  beforeEach(async () => (target = await createDatabase()));
  afterEach(() => target.drop());

  const restore = (from, env = {}) => site.run(["restore", from], { ONLY2FA_DATABASE_URL: target.url, ...env });
  function expectFailure({ code, stderr, stdout }, message) {
    expect([code, stdout], stderr).to.deep.equal([1, ""]);
    expect(stderr)
      .to.match(/^Error: /)
      .and.match(message);
  }

  it("writes one private file while serving, with no secret in the clear", () => {
    expect(taken.code, taken.stderr).to.equal(0);
    expect(taken.result).to.include({ file, bytes: statSync(file).size });
    expect(statSync(file).mode & 0o777).to.equal(0o600);
    expect(readdirSync(site.path("."))).to.have.members(["it's a backup.db", "only2fa.yml", "only2fa.keys.json"]);
    const { signer, encryption } = site.keys();
    const secrets = [signer.slice(2), encryption[0].slice(2), ...early.flatMap(({ secret, token }) => [secret, token])];
    const bytes = readFileSync(file);
    expect(secrets.filter((secret) => bytes.includes(secret))).to.deep.equal([]);
  });

  it("holds one moment: what a transaction wrote is there whole or not at all", () => {
    expect(users.length, "the load went on during the backup").to.be.above(early.length);
    const backup = new Database(file, { readonly: true });
    const count = (from) => backup.prepare(`select count(*) from ${from}`).pluck().get();
    const approvals = count("approvals");
    expect(approvals).to.be.at.least(early.length);
    expect(count("auditLog where action = 'approval.issued'")).to.equal(approvals);
    expect(count("backupCodes")).to.equal(10 * count("accounts where enrolledAt is not null") - approvals);
    expect(count("wallets")).to.equal(count("accounts"));
    backup.close();
  });

  it("restores into an empty database, where users approve and their history stands", async () => {
    const before = readFileSync(file);
    const { code, result, stderr } = await restore(file);
    expect(code, stderr).to.equal(0);
    expect(result).to.include({ takenAt: taken.result.takenAt, backupCodes: "weaken" });
    expect(result.rows.wallets).to.be.at.least(early.length);
    expect(stderr).to.include("guarded by its key alone");
    expect(readFileSync(file).equals(before)).to.equal(true);

    // The steps that the restore has spent are passed over by a wider window, not by waiting.
    site.configure({ totp: { window: 3 } });
    const restored = await site.serve({ ONLY2FA_DATABASE_URL: target.url });
    for (const user of early) {
      const again = await on(restored, user).signIn();
      bodyOf(await again.approve(totpAt(user.secret, Date.now() + 90_000)), 201);
      expect(bodyOf(await again.get("/v1/approvals"), 200).approvals).to.have.length(2);
    }
    await restored.stop();
  });

  it("never overwrites a file", async () => {
    writeFileSync(site.path("precious"), "precious");
    expectFailure(await site.run(["backup", "precious"]), /precious exists already/);
    expect(readFileSync(site.path("precious"), "utf8")).to.equal("precious");
  });

  it("leaves no file when it fails, and makes no database", async () => {
    expectFailure(await site.run(["backup", "nowhere/backup.db"]), /Cannot back up to .*nowhere.*ENOENT/);
    const before = readdirSync(site.path("."));
    expectFailure(await site.run(["backup", "empty.db"], { ONLY2FA_DATABASE_URL: target.url }), /database.url: /);
    expect(readdirSync(site.path("."))).to.deep.equal(before);
  });

  it("refuses to restore over data", async () => {
    const { instances: _renewed, ...before } = await dumpStore(site.relayer.database.url);
    expectFailure(await site.run(["restore", file]), /Nothing was copied: the target database is not empty/);
    expect(await dumpStore(site.relayer.database.url)).to.deep.include(before);
  });

  it("refuses the wrong key, and to guess what is meant", async () => {
    expectFailure(await restore(file, { ONLY2FA_ENCRYPTION_KEYS: generateKey() }), /Wrong encryption key/);
    expectFailure(await site.run(["restore"]), /either a backup file or --in-place/);
  });

  it("refuses a file that is missing, cut short or something else", async () => {
    writeFileSync(site.path("short.db"), readFileSync(file).subarray(0, -8192));
    writeFileSync(site.path("nothing.db"), "");
    const settings = parseSettings({ keys: site.keys(), database: { url: target.url } }, site.path("."));
    for (const [name, cause] of Object.entries({
      "missing.db": /no such file/,
      "only2fa.yml": /not a database/,
      "short.db": /malformed|damaged/,
      "nothing.db": /`only2fa backup` did not write it/,
    })) {
      const error = await restoreFile({ ...site.relayer.parts, settings }, site.path(name), "weaken").catch(
        (error) => error,
      );
      expect(String(error))
        .to.include(`SetupError: Cannot restore ${site.path(name)}: `)
        .and.match(cause);
    }
    expect(existsSync(target.url.replace("sqlite:", ""))).to.equal(false);
  });

  it("refuses a schema from a later release, in a backup and in a database", async () => {
    const fromTheFuture = ({ transaction }) =>
      transaction((db) => db.insertInto("migrations").values({ name: "999-future" }).execute());
    const message = /The database has a newer schema \(999-future\) than this release. Upgrade only2fa./;
    copyFileSync(file, site.path("future.db"));
    await withStore(`sqlite:${site.path("future.db")}`, fromTheFuture);
    expectFailure(await restore("future.db"), message);

    await restore(file);
    await withStore(target.url, fromTheFuture);
    expectFailure(await site.run(["serve"], { ONLY2FA_DATABASE_URL: target.url }), message);
  });
});
