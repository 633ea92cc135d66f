import { expect } from "chai";
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { createRelayer } from "../../../relayer";
import { DAY } from "../../../relayer/common/clock";
import { closeContext, openAnyContext } from "../../../relayer/core/open-context";
import { backUp } from "../../../relayer/operations/backup";
import { restore, restoreInPlace } from "../../../relayer/operations/restore";
import { startAfresh } from "../../../relayer/operations/tie-store";
import { generateKey } from "../../../relayer/settings/keys";
import { parseSettings } from "../../../relayer/settings/parse-settings";
import { hasSchema } from "../../../relayer/store/migrate";
import { failureOf } from "../../support/dapp";
import { createDatabase, temporaryFolder } from "../../support/database";
import { bodyOf, expectProblem } from "../../support/http";
import { install } from "../../support/installation";
import { startRelayer } from "../../support/relayer";
import { withStore } from "../../support/store";
import { User } from "../../support/user";

const THE_WAYS_ON = /only2fa restore FILE.*only2fa start-afresh/;

describe("a store and its keys", () => {
  let relayer, folder, keyFile, other, alice;
  const keys = () => JSON.parse(readFileSync(keyFile, "utf8"));
  const configAt = (url) => ({ ...relayer.config, database: { url } });
  const partsAt = (url) => ({ ...relayer.parts, settings: parseSettings(configAt(url), folder.path) });
  const serve = async (config) => (await createRelayer({ ...relayer.parts, config })).close();
  const refusalOf = async (config) => (await failureOf(serve(config))).message;
  const enrolWithKey = async ({ wallet }) => (await new User(relayer, { wallet }).signIn()).enrolTotp();

  beforeEach(async () => {
    [folder, other] = [temporaryFolder(), await createDatabase()];
    keyFile = join(folder.path, "only2fa.keys.json");
    writeFileSync(keyFile, JSON.stringify({ encryption: [generateKey()], note: "kept" }));
    relayer = await startRelayer({ config: { keys: { file: keyFile, encryption: undefined } } });
    await serve(relayer.config);
    alice = await (await relayer.walletUser()).enrolTotp();
  });
  afterEach(async () => {
    await relayer.close();
    await other.drop();
    folder.remove();
  });

  it("are tied by the first start, after which a missing, empty or other store is refused and left alone", async () => {
    expect(keys())
      .to.include({ note: "kept" })
      .and.have.property("store")
      .that.matches(/^store-[0-9a-f]{16}$/);
    const unmounted = join(folder.path, "data/only2fa.db");
    expect(await refusalOf(configAt(`sqlite:${unmounted}`)))
      .to.include("there is no database at")
      .and.match(THE_WAYS_ON);
    expect(existsSync(dirname(unmounted))).to.equal(false);

    await withStore(other.url, () => {});
    expect(await refusalOf(configAt(other.url)))
      .to.include("the database is empty")
      .and.match(THE_WAYS_ON);
    expect(await withStore(other.url, hasSchema)).to.equal(false);

    const { settings, clock, log } = partsAt(other.url);
    await closeContext(await openAnyContext(settings, clock, log));
    expect(await refusalOf(configAt(other.url)))
      .to.include("is another store")
      .and.match(THE_WAYS_ON);
    await serve(relayer.config);
  });

  it("are tied by keys.store where the keys come from elsewhere, and a start without it says so", async () => {
    const { store: id, encryption } = keys();
    const withKeys = (config, store) => ({ ...config, keys: { ...config.keys, encryption, store } });
    await serve(withKeys(relayer.config));
    expect(relayer.logLines.join()).to.include(`Set keys.store (or ONLY2FA_STORE_ID) to ${id}`);
    await serve(withKeys(relayer.config, id));
    expect(await refusalOf(withKeys(configAt(other.url), id))).to.match(THE_WAYS_ON);
  });

  it("serve on, with that warning, where the key file cannot be written", async () => {
    const { store: id, ...untied } = keys();
    writeFileSync(keyFile, JSON.stringify(untied));
    // Its draft cannot be written either then, even by root.
    mkdirSync(`${keyFile}.${process.pid}.tmp`);
    await serve(relayer.config);
    expect(relayer.logLines.join()).to.match(new RegExp(`cannot write.*Set keys.store .* to ${id}`));
    expect(keys()).to.deep.equal(untied);
  });

  it("are tied also if release 0.1.0 wrote both", async () => {
    const fixture = join(__dirname, "../../fixtures/stores/0.1.0");
    const { encryption } = JSON.parse(readFileSync(join(fixture, "facts.json"), "utf8")).config.keys;
    writeFileSync(keyFile, JSON.stringify({ encryption }));
    copyFileSync(join(fixture, "only2fa.db"), join(folder.path, "old.db"));
    await serve(configAt(`sqlite:${join(folder.path, "old.db")}`));
    expect(await refusalOf(configAt(other.url))).to.match(THE_WAYS_ON);
  });

  it("stay tied through a restore, after which a wallet that enrolled since the backup is on hold", async () => {
    const [file, before] = [join(folder.path, "backup.db"), keys()];
    await backUp(relayer.services.settings, file, relayer.parts.clock);
    const late = await (await relayer.walletUser()).enrolTotp();
    await restore(partsAt(other.url), file, "weaken");
    await relayer.restart({ database: { url: other.url } });
    expect(keys()).to.deep.equal(before);
    expectProblem(await (await enrolWithKey(late)).approve(), 403, "wallet_on_hold");
    bodyOf(await (await alice.signIn()).approve(), 201);
  });

  it("start afresh on purpose, with a hold for every wallet, and the old store then needs a restore", async () => {
    expect((await failureOf(startAfresh(partsAt(relayer.database.url)))).message).to.include("has accounts");
    expect(await startAfresh(partsAt(other.url))).to.equal(keys().store);
    await relayer.restart({ database: { url: other.url } });
    const user = await enrolWithKey(alice);
    expectProblem(await user.approve(), 403, "wallet_on_hold");
    relayer.advance(7 * DAY);
    bodyOf(await user.approve(), 201);

    expect(await refusalOf(configAt(relayer.database.url))).to.include("is another store");
    await restoreInPlace(partsAt(relayer.database.url), "weaken");
    await serve(configAt(relayer.database.url));
  });
});

describe("only2fa serve, when data/ is missing", () => {
  it("refuses until the operator has run `only2fa start-afresh`", async () => {
    const site = await install();
    try {
      await (await site.serve()).stop();
      site.configure({ database: { url: "sqlite:data/only2fa.db" } });
      const refused = await site.run(["serve"]);
      expect([refused.code, existsSync(site.path("data"))]).to.deep.equal([1, false]);
      expect(refused.stderr).to.match(THE_WAYS_ON);
      expect((await site.run(["start-afresh"])).result).to.deep.equal({ store: site.keys().store });
      bodyOf(await (await site.serve()).request("GET", "/readyz"), 200);
    } finally {
      await site.remove();
    }
  });
});
