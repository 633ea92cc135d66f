import { expect } from "chai";
import { parseSettings } from "../../../relayer/settings/parse-settings";
import { openStore } from "../../../relayer/store/open-store";
import { prepare, prepareInsert } from "../../../relayer/store/prepare";
import { createDatabase } from "../../support/database";

describe("prepared queries", () => {
  let database, store;
  before(async () => {
    database = await createDatabase();
    store = await openStore(parseSettings({ database: { url: database.url } }, "."));
  });
  after(async () => {
    await store.close();
    await database.drop();
  });
  const insert = prepareInsert("counters");
  const select = prepare((db, { key }) => db.selectFrom("counters").selectAll().where("key", "=", key));
  const update = prepare((db, { key, ...changes }) => db.updateTable("counters").set(changes).where("key", "=", key));
  const counter = (key, count = 1, expiresAt = 1) => ({ key, count, expiresAt });

  it("are built once, and bind each call's own values", async () => {
    const keys = ["plain", "' or 1 = 1 --", "$1 ?"];
    await store.transaction((db) =>
      insert(
        db,
        keys.map((key) => counter(key)),
      ),
    );
    let builds = 0;
    const find = prepare((db, { key }) => {
      builds++;
      return db.selectFrom("counters").select("key").where("count", "=", 1).where("key", "=", key);
    });
    for (const key of keys) expect(await find(store.db, { key })).to.deep.equal([{ key }]);
    expect(await store.transaction((db) => find(db, { key: "absent" }))).to.deep.equal([]);
    expect(builds).to.equal(1);
  });

  it("set the columns that each call names, in any order, and leave undefined ones alone", async () => {
    await store.transaction(async (db) => {
      await insert(db, []);
      await insert(db, [counter("changed")]);
      await update(db, { key: "changed", count: 2, expiresAt: 3 });
      await update(db, { expiresAt: 5, count: 4, key: "changed" });
      await update(db, { key: "changed", count: 6, expiresAt: undefined });
    });
    expect(await select(store.db, { key: "changed" })).to.deep.equal([counter("changed", 6, 5)]);
  });

  it("show a write outside its transaction only once it is committed", async () => {
    await store.transaction(async (db) => {
      await insert(db, [counter("new")]);
      expect(await select(db, { key: "new" })).to.have.length(1);
      expect(await select(store.db, { key: "new" })).to.have.length(0);
    });
    expect(await select(store.db, { key: "new" })).to.have.length(1);
  });

  it("give each of many simultaneous reads its own answer, whatever another's value does", async () => {
    const keys = Array.from({ length: 40 }, (_, index) => `key ${index}`);
    await store.transaction((db) =>
      insert(
        db,
        keys.map((key) => counter(key)),
      ),
    );
    // PostgreSQL refuses a NUL in text.
    const spoilt = select(store.db, { key: "\0" }).catch(() => []);
    const found = await Promise.all(keys.map((key) => select(store.db, { key })));
    expect(found.map(([{ key }]) => key)).to.deep.equal(keys);
    expect(await spoilt).to.deep.equal([]);
  });

  it("name their columns rightly after one is added", async () => {
    const joined = prepare((db, { key }) =>
      db.selectFrom("counters").selectAll().select("count as again").where("key", "=", key),
    );
    await store.transaction((db) => insert(db, [counter("widened", 7)]));
    expect(await joined(store.db, { key: "widened" })).to.deep.equal([{ ...counter("widened", 7), again: 7 }]);
    await store.transaction((db) => db.schema.alterTable("counters").addColumn("later", "text").execute());
    const [row] = await joined(store.db, { key: "widened" });
    await store.transaction((db) => db.schema.alterTable("counters").dropColumn("later").execute());
    expect(row).to.deep.equal({ ...counter("widened", 7), later: null, again: 7 });
  });

  it("are refused as other queries are", async () => {
    const twice = store.transaction(async (db) => {
      await insert(db, [counter("twice")]);
      await insert(db, [counter("twice")]);
    });
    expect(await twice.catch((error) => error.code)).to.equal("already_exists");
    expect(await select(store.db, { key: "twice" })).to.deep.equal([]);
  });
});
