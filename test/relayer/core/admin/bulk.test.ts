import { expect } from "chai";
import { HOUR } from "../../../../relayer/common/clock";
import { authenticate } from "../../../../relayer/core/accounts/sessions";
import { actOnUsers } from "../../../../relayer/core/admin/bulk";
import { importUsers } from "../../../../relayer/core/admin/import-users";
import { newOrganisation, usersCsv } from "../../../support/admin";
import { bodyOf } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";

describe("a long job", () => {
  const relayer = useRelayer();
  let org, admin, caller;
  beforeEach(async () => {
    org = await newOrganisation(relayer);
    admin = await (await org.admin()).enrolTotp();
    caller = { via: "native", session: await authenticate(relayer.services, admin.token) };
  });

  async function startImport(count) {
    const file = Buffer.from(usersCsv(Array.from({ length: count }, () => `${org.address()},A,B,`)));
    const batches = (await importUsers(relayer.services, caller, file, false)).batches[Symbol.asyncIterator]();
    return async () => (await batches.next()).value.rows.filter(({ outcome }) => outcome === "created").length;
  }

  it("outlasts the proof that began it, but not the admin's rights", async () => {
    const { id } = await org.user();
    const results = (await actOnUsers(relayer.services, caller, "unlock", [id, id]))[Symbol.asyncIterator]();
    relayer.advance(HOUR);
    expect((await results.next()).value.user.account.id).to.equal(id);
    await relayer.onAccount(admin.id, { permissions: "[]" });
    expect((await results.next()).value.refusal.code).to.equal("forbidden");
  });

  it("stops importing once the admin has signed out", async () => {
    const nextBatch = await startImport(200);
    expect(await nextBatch()).to.equal(100);
    await admin.delete("/v1/sessions/current");
    expect(await nextBatch().catch(({ code }) => code)).to.equal("invalid_session");
  });

  it("notices the licences that others take between its batches", async () => {
    await org.edit({ licenses: 150 });
    const nextBatch = await startImport(200);
    expect(await nextBatch()).to.equal(100);
    bodyOf(await admin.post("/v1/manage/users", { email: org.address(), sendMail: false }), 201);
    expect(await nextBatch()).to.equal(49);
  });
});
