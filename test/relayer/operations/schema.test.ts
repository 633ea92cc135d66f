import { expect } from "chai";
import Database from "better-sqlite3";
import { join } from "node:path";
import { REPLACEABLE } from "../../../relayer/operations/after-restore";
import { cleanUpJob } from "../../../relayer/operations/clean-up";
import { describeSchema } from "../../../relayer/operations/schema";
import { tieStore } from "../../../relayer/operations/tie-store";
import { temporaryFolder } from "../../support/database";
import { startRelayer } from "../../support/relayer";

describe("the operations, on every table", () => {
  /** Limits and known places lose nothing by being kept. Factors and sessions are distrusted row by row. */
  const KEPT_BY_A_RESTORE = ["counters", "factors", "places", "sessions"];

  it("start and clean up without reading any table that grows", async () => {
    const folder = temporaryFolder();
    const file = join(folder.path, "only2fa.db");
    const relayer = await startRelayer({ config: { database: { url: `sqlite:${file}` } } });
    const { prepare } = Database.prototype;
    const statements = new Set();
    try {
      Database.prototype.prepare = function (sql) {
        if (this.name === file) statements.add(sql);
        return prepare.call(this, sql);
      };
      await relayer.restart();
      await tieStore(relayer.services);
      await relayer.services.watcher.pass();
      await cleanUpJob(relayer.services)();
      Database.prototype.prepare = prepare;

      const db = new Database(file, { readonly: true });
      const scans = [...statements]
        .filter((sql) => /^\s*(select|update|delete)/.test(sql))
        .flatMap((sql) => db.prepare(`explain query plan ${sql}`).all(sql.match(/\?/g) ?? []))
        .map(({ detail }) => /^SCAN (\w+)/.exec(detail)?.[1]);
      db.close();
      expect([...statements].join()).to.include("substr(");
      expect(["sqlite_schema", "migrations", "secrets", "instances", undefined]).to.include.members(scans);
    } finally {
      Database.prototype.prepare = prepare;
      await relayer.close();
      folder.remove();
    }
  });

  it("empty after a restore each table whose rows expire, unless it is known to be safe", async () => {
    const expiring = (await describeSchema()).filter(({ columns }) => columns.includes("expiresAt"));
    expect(expiring.map(({ name }) => name)).to.have.members([...REPLACEABLE, ...KEPT_BY_A_RESTORE]);
  });
});
