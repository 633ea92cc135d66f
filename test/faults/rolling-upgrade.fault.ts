import { expect } from "chai";
import { execFileSync, spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { Wallet } from "ethers";
import { generateKey } from "../../relayer/settings/keys";
import { createDatabase, POSTGRES_URL, temporaryFolder } from "../support/database";
import { bodyOf, expectProblem } from "../support/http";
import { eventually, install, keepDoing, on } from "../support/installation";
import { withStore } from "../support/store";
import { User } from "../support/user";

const RELEASE = "ce669ba";
const ROOT = join(__dirname, "../..");
const hasRelease = spawnSync("git", ["cat-file", "-e", `${RELEASE}:relayer`], { cwd: ROOT }).status === 0;

/** The sources of release 0.1.0, from this repository's history. Returns its command. */
function checkOutRelease(folder) {
  const paths = ["relayer", "package.json", "tsconfig.json"];
  const archive = execFileSync("git", ["archive", RELEASE, ...paths], { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync("tar", ["-x", "-C", folder], { input: archive });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  return join(folder, "relayer/cli/main.ts");
}

(POSTGRES_URL && hasRelease ? describe : describe.skip)(
  "a rolling upgrade from release 0.1.0 (needs PostgreSQL and the git history)",
  () => {
    let site, database, sources;
    before(async () => {
      [site, database, sources] = [await install(), await createDatabase(), temporaryFolder()];
      site.configure({ database: { url: database.url } });
    });
    after(async () => {
      await site.remove();
      await database.drop();
      sources.remove();
    });
    const migrations = () => withStore(database.url, ({ db }) => db.selectFrom("migrations").selectAll().execute());

    it("fails no request under load, and a code that one release has spent is spent for the other", async () => {
      const old = await site.serve({}, checkOutRelease(sources.path));
      expect(await migrations()).to.have.length(5);
      const instances = [old];
      let turn = 0;
      const next = () => instances[turn++ % instances.length];
      const load = keepDoing(async () => {
        const user = await (await new User(next(), { wallet: new Wallet(generateKey()) }).signIn()).enrolTotp();
        const [code] = user.backupCodes;
        bodyOf(await on(next(), user).approve(code), 201);
        for (const instance of [...instances])
          expectProblem(await on(instance, user).approve(code), 403, "invalid_code");
        await on(next(), user).again();
      }, 4);
      const keepsFlowing = async () => {
        const goal = load.steps() + 12;
        // A failed step ends the load, and `stop` then says why.
        await eventually("the load goes on", () => load.steps() >= goal).catch(() => load.stop());
        expect(load.steps()).to.be.at.least(goal);
      };

      await keepsFlowing();
      instances.push(await site.serve());
      expect(await migrations()).to.have.length.above(5);
      await keepsFlowing();
      instances.shift();
      await keepsFlowing();
      await old.stop();
      await keepsFlowing();
      await load.stop();
    });
  },
);
