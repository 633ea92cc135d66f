import { expect } from "chai";
import { randomBytes } from "node:crypto";
import { parseSettings } from "../../../relayer/settings/parse-settings";
import { openStore } from "../../../relayer/store/open-store";
import { Sealer } from "../../../relayer/store/sealer";
import { createDatabase } from "../../support/database";

describe("the store", () => {
  let database, store;
  before(async () => {
    database = await createDatabase();
    store = await openStore(parseSettings({ database: { url: database.url } }, "."));
  });
  after(async () => {
    await store.close();
    await database.drop();
  });
  const insert = (db, prefix) => db.insertInto("nonceRuns").values({ prefix }).execute();
  const stored = async () =>
    (await store.db.selectFrom("nonceRuns").selectAll().orderBy("prefix").execute()).map((row) => row.prefix);

  it("rolls back a failed transaction alone, among others that run with it", async () => {
    const outcomes = await Promise.allSettled(
      [1, 2, 3].map((prefix) =>
        store.transaction(async (db) => {
          await insert(db, prefix);
          if (prefix === 2) await insert(db, prefix);
        }),
      ),
    );
    expect(outcomes.map(({ reason }) => reason?.code)).to.deep.equal([undefined, "already_exists", undefined]);
    expect(await stored()).to.deep.equal([1, 3]);
  });

  it("shows readers a write only once it is committed", async () => {
    await store.transaction(async (db) => {
      await insert(db, 2 ** 48);
      expect(await stored()).to.not.include(2 ** 48);
    });
    expect(await stored()).to.include(2 ** 48);
  });
});

describe("sealed values", () => {
  const [older, newer] = [randomBytes(32), randomBytes(32)];
  const sealed = new Sealer(() => [older]).seal("a secret", "row 1");

  it("open under any listed key, for their own row only", () => {
    const sealer = new Sealer(() => [newer, older]);
    expect(sealer.open(sealed, "row 1")).to.equal("a secret");
    expect(() => sealer.open(sealed, "row 2")).to.throw(/authenticate/);
    expect(sealer.seal("a secret", "row 1").split(".")[0]).to.not.equal(sealed.split(".")[0]);
  });

  it("name the key that is missing", () => {
    expect(() => new Sealer(() => [newer]).open(sealed, "row 1")).to.throw(`needs key ${sealed.split(".")[0]}`);
  });
});
