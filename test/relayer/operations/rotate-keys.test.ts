import { expect } from "chai";
import { chownSync, statSync, writeFileSync } from "node:fs";
import { transact } from "../../../relayer/core/context";
import { closeContext, openContext } from "../../../relayer/core/open-context";
import { queueMail } from "../../../relayer/core/outbox";
import { keyStatus } from "../../../relayer/operations/key-status";
import { rotateKeys } from "../../../relayer/operations/rotate-keys";
import { generateKey } from "../../../relayer/settings/keys";
import { loadSettings } from "../../../relayer/settings/load-settings";
import { recordingLog } from "../../support/delivery";
import { bodyOf } from "../../support/http";
import { eventually, install, keepDoing, on } from "../../support/installation";
import { totpAt } from "../../support/user";

const approveWithTotp = (user) => user.approve(totpAt(user.secret, Date.now() + 30_000));
const failureOf = (work) =>
  work.then(
    () => expect.fail("Expected a failure"),
    (error) => error.message,
  );
const quietly = { report() {} };

describe("only2fa keys", () => {
  let site, contexts;
  beforeEach(async () => {
    site = await install();
    contexts = [];
  });
  afterEach(async () => {
    await Promise.all(contexts.map(closeContext));
    await site.remove();
  });

  async function context(env = {}) {
    const settings = loadSettings([site.path("only2fa.yml")], env, () => {});
    contexts.push(await openContext(settings, Date.now, recordingLog()));
    return contexts.at(-1);
  }

  /** Sealed values in bulk. No mail server is set, so they stay. */
  function fillOutbox(ctx, count) {
    const mails = Array.from({ length: count }, (_, index) => ({ to: "a@example.com", subject: "", text: `${index}` }));
    return transact(ctx, (tx) => queueMail(tx, mails));
  }

  /** The context, with `hook(n)` run before its n-th transaction. */
  function withHook(ctx, hook) {
    let count = 0;
    const transaction = async (work) => (await hook(++count), ctx.store.transaction(work));
    return { ...ctx, store: { ...ctx.store, transaction } };
  }

  it("rotates while two instances enrol and approve, after which the old key can go", async () => {
    const instances = await Promise.all([site.serve(), site.serve()]);
    const users = [];
    const load = keepDoing(async (worker) => {
      const user = await (await instances[worker].walletUser()).enrolTotp();
      bodyOf(await on(instances[1 - worker], user).approve(user.backupCodes[0]), 201);
      users.push(user);
    });
    await eventually("users have enrolled", () => users.length >= 4);
    const before = site.keys();
    const { code, result, stdout, stderr } = await site.run(["keys", "rotate"]).finally(load.stop);

    expect(code, stderr).to.equal(0);
    expect(result.resealed).to.be.above(4);
    expect(result.keys.map(({ state }) => state)).to.deep.equal(["current", "unused"]);
    expect(stderr).to.include(`no longer needs ${result.keys[1].id}. Backups from before now do`);
    const [newKey, ...kept] = site.keys().encryption;
    expect({ ...site.keys(), encryption: kept }).to.deep.equal(before);
    expect(statSync(site.keyFile).mode & 0o777).to.equal(0o600);
    expect(stdout + stderr).not.to.include(newKey.slice(2));

    const withNewKeyOnly = await site.serve({ ONLY2FA_ENCRYPTION_KEYS: newKey });
    for (const user of users) bodyOf(await approveWithTotp(on(withNewKeyOnly, user)), 201);
  });

  it("resumes with the same key, and until then no instance starts without both", async () => {
    const ctx = await context();
    await fillOutbox(ctx, 600);
    const dying = withHook(ctx, (count) => expect(count, "the process dies").to.be.below(5));
    expect(await failureOf(rotateKeys(dying, quietly))).to.include("the process dies");
    const halfway = (await site.run(["keys", "status"])).result.keys;
    expect(halfway.map(({ state, values }) => [state, values > 0])).to.deep.equal([
      ["current", true],
      ["needed", true],
    ]);

    for (const [index, key] of site.keys().encryption.entries()) {
      const refusal = await failureOf(site.serve({ ONLY2FA_ENCRYPTION_KEYS: key }));
      expect(refusal).to.include(`Wrong encryption key: the database needs key ${halfway[1 - index].id}`);
    }

    const { result } = await site.run(["keys", "rotate"]);
    expect(result.resealed).to.equal(halfway[1].values);
    expect(result.keys).to.deep.equal([
      { id: halfway[0].id, state: "current", values: halfway[0].values + halfway[1].values },
      { id: halfway[1].id, state: "unused", values: 0 },
    ]);
  });

  it("does not put back a value that changed after it was read", async () => {
    const ctx = await context();
    await fillOutbox(ctx, 1);
    const { id } = await ctx.db.selectFrom("outbox").select("id").executeTakeFirstOrThrow();
    const read = async () => (await ctx.db.selectFrom("outbox").select("message").executeTakeFirstOrThrow()).message;
    const original = await read();
    let reports = 0;
    const racing = withHook(ctx, async () => {
      // The second report ends the table before the outbox.
      if (reports < 2 || (await read()) !== original) return;
      const message = ctx.sealer.seal("newer", `outbox:${id}`);
      await ctx.store.transaction((db) => db.updateTable("outbox").set({ message }).execute());
    });
    await rotateKeys(racing, { report: () => reports++ });
    expect(ctx.sealer.open(await read(), `outbox:${id}`)).to.equal("newer");
  });

  it("names a damaged value, and seals all others again", async () => {
    const ctx = await context();
    await fillOutbox(ctx, 3);
    const [one, other] = await ctx.db.selectFrom("outbox").selectAll().execute();
    await ctx.store.transaction((db) =>
      db.updateTable("outbox").set({ message: other.message }).where("id", "=", one.id).execute(),
    );
    expect(await failureOf(rotateKeys(ctx, quietly))).to.match(new RegExp(`1 damaged values.*outbox:${one.id}$`));
    expect((await keyStatus(ctx)).keys[1]).to.include({ state: "needed", values: 1 });
  });

  it("loses no key when two rotations run at once", async () => {
    await fillOutbox(await context(), 600);
    await Promise.all([site.run(["keys", "rotate"]), site.run(["keys", "rotate"])]);
    const { code, stderr, result } = await site.run(["keys", "rotate"]);
    expect(code, stderr).to.equal(0);
    expect(result.keys[0].values).to.be.above(600);
  });

  it("changes nothing while an instance does not read the key file", async () => {
    const before = site.keys();
    const elsewhere = await site.serve({ ONLY2FA_ENCRYPTION_KEYS: before.encryption[0] });
    const ctx = await context();
    const refusal = await failureOf(rotateKeys(ctx, { ...quietly, patience: 0 }));
    expect(refusal).to.match(
      new RegExp(`Nothing was sealed again: these instances do not read .*:${elsewhere.pid}\\.`),
    );
    expect(site.keys()).to.deep.equal(before);
  });

  it("rotates keys from the environment, one instance at a time", async () => {
    const [oldKey] = site.keys().encryption;
    const { key: newKey } = (await site.run(["keys", "generate"])).result;
    const keys = (...list) => ({ ONLY2FA_ENCRYPTION_KEYS: list.join(",") });
    const premature = await site.run(["keys", "rotate"], keys(oldKey));
    expect([premature.code, premature.stderr]).to.satisfy(
      ([code, text]) => code === 1 && text.includes("keys generate"),
    );

    const [behind, ahead] = await Promise.all([site.serve(keys(oldKey, newKey)), site.serve(keys(newKey, oldKey))]);
    const users = await Promise.all([behind, ahead].map(async (instance) => (await instance.walletUser()).enrolTotp()));
    bodyOf(await approveWithTotp(on(behind, users[1])), 201);
    const early = rotateKeys(await context(keys(newKey, oldKey)), { ...quietly, patience: 0 });
    expect(await failureOf(early)).to.include("do not seal with key");

    await behind.stop();
    const { result } = await site.run(["keys", "rotate"], keys(newKey, oldKey));
    expect(result.keys[1]).to.include({ state: "unused", values: 0 });
    expect(site.keys().encryption).to.deep.equal([oldKey]);
    bodyOf(await approveWithTotp(on(await site.serve(keys(newKey)), users[0])), 201);
  });

  it("reads a key file as Windows editors save it, and keeps what else the operator wrote there", async () => {
    for (const encoding of ["utf8", "utf16le"]) {
      const before = { ...site.keys(), note: "Zoë has a copy" };
      writeFileSync(site.keyFile, `\ufeff${JSON.stringify(before)}\r\n`, encoding);
      await rotateKeys(await context(), quietly);
      expect({ ...site.keys(), encryption: site.keys().encryption.slice(1) }).to.deep.equal(before);
    }
  });

  it("serves on while an editor has emptied the key file to save it, but not with a damaged one", async () => {
    const { sealer } = await context();
    const [saved, keyId] = [site.keys(), sealer.currentKeyId()];
    writeFileSync(site.keyFile, "");
    expect(sealer.open(sealer.seal("secret", "row"), "row")).to.equal("secret");
    expect(sealer.keyIds()).to.deep.equal([keyId]);
    expect(await failureOf(context())).to.include("(empty)");

    writeFileSync(site.keyFile, "{");
    expect(() => sealer.seal("secret", "row")).to.throw("not a key file");
    writeFileSync(site.keyFile, JSON.stringify({ ...saved, encryption: [generateKey(), ...saved.encryption] }));
    expect(sealer.keyIds().slice(1)).to.deep.equal([keyId]);
  });

  it("leaves the key file to its owner when root rotates", async function () {
    if (process.getuid?.() !== 0) this.skip();
    chownSync(site.keyFile, 1234, 1234);
    await rotateKeys(await context(), quietly);
    expect(statSync(site.keyFile)).to.include({ uid: 1234, gid: 1234 });
  });

  it("refuses to serve or rotate with the wrong key, and leaves the file alone", async () => {
    const wrong = { ...site.keys(), encryption: [generateKey()] };
    writeFileSync(site.keyFile, JSON.stringify(wrong));
    for (const command of [["serve"], ["keys", "rotate"]]) {
      const { code, stderr } = await site.run(command);
      expect(code).to.equal(1);
      expect(stderr).to.match(
        /^Error: Wrong encryption key: the database needs key [0-9a-f]{12}, which keys.encryption/,
      );
    }
    expect(site.keys()).to.deep.equal(wrong);
  });
});
