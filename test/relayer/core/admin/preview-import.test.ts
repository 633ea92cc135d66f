import { expect } from "chai";
import { encode } from "iconv-lite";
import { base64, linesOf, newOrganisation, permissionsWithout, usersCsv } from "../../../support/admin";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { teamwireAs } from "../../../support/teamwire";

describe("the preview of an import", () => {
  const relayer = useRelayer({ mail: true, config: { admin: { invitationsCreateOrganisations: true } } });
  let org, admin;
  beforeEach(async () => {
    org = await newOrganisation(relayer);
    admin = await org.admin();
  });
  const tryPreview = (file, options = {}, by = admin) =>
    by.post("/v1/manage/users/import/preview", { file: base64(file), ...options });
  const preview = async (...request) => bodyOf(await tryPreview(...request), 200);
  const run = async (file, options = {}, by = admin) =>
    linesOf(await by.post("/v1/manage/users/import", { file: base64(file), ...options }));
  const stored = () =>
    Promise.all(
      ["accounts", "organisations", "groups", "memberships", "tickets", "outbox", "auditLog"].map((table) =>
        relayer.services.db.selectFrom(table).selectAll().execute(),
      ),
    );

  it("says what would be created, changed and refused, and stores nothing", async () => {
    const [member, claimant] = [org.address(), await relayer.passwordUser({ email: org.address(), emailConfirmed: 0 })];
    await run(usersCsv([`${member},A,B,Sales`]));
    const rows = [
      `${member},A,B,SALES`,
      "bad,A,B,",
      `${member},A,B,Ops`,
      `${claimant.email},C,D,Ops`,
      "x@far.example,,,",
    ];
    const before = await stored();
    const reply = await preview(usersCsv(rows), { sendMail: true });
    expect(await stored()).to.eql(before);
    expect(reply.counts).to.eql({ create: 1, change: 1, keep: 1, refuse: 2, newGroups: 1, newOrganisations: 0 });
    expect(reply.rows.map(({ line, outcome, detail }) => `${line} ${outcome}: ${detail}`)).to.eql([
      "2 keep: The user exists.",
      "3 refuse: The email address is not valid.",
      "4 change: The user exists, and joins a group.",
      "5 create: An account that never confirmed it loses the address.",
      "6 refuse: That belongs to another organisation than yours.",
    ]);
    expect(reply.refused.map(({ line }) => line)).to.eql([3, 6]);
  });

  it("agrees with the import across batches, licences, repeats and new organisations", async () => {
    await org.edit({ licenses: 130 });
    const root = await org.admin({ role: "superadmin" });
    const rows = Array.from({ length: 330 }, (_, id) => `u${id % 160}@${org.domain},A,B,G${id % 7}`);
    const file = usersCsv([...rows, `a@new-${org.domain},A,B,G1`, `b@new-${org.domain},A,B,g1`]);
    const { counts, total, rows: first, refused } = await preview(file, {}, root);
    const lines = await run(file, {}, root);
    expect([total, first.length, counts.create, counts.newOrganisations]).to.eql([332, 10, 132, 1]);
    expect(lines.at(-1)).to.eql({
      type: "end",
      created: counts.create,
      existing: counts.change + counts.keep,
      failed: counts.refuse,
      groupsCreated: counts.newGroups,
    });
    const failed = lines.filter(({ type }) => type === "failed").slice(0, 50);
    expect(refused.map(({ line, detail }) => [line, detail])).to.eql(failed.map(({ line, detail }) => [line, detail]));
  });

  it("shows the encoding and the columns, and every face says what it assumed", async () => {
    const fileOf = (email) => encode(`Staff\nPhone;Mail;Vorname;Name;Groups\n1;${email};Jiří;Dvořák;A|B`, "cp1250");
    const reply = await preview(fileOf(org.address()));
    expect(reply).to.deep.include({
      encoding: { name: "windows-1250", source: "guessed" },
      delimiter: ";",
      headerLine: 2,
    });
    expect(reply.columns.map(({ field }) => field)).to.eql([null, "email", "firstName", "lastName", "group"]);
    expect(reply.rows[0]).to.deep.include({ firstName: "Jiří", lastName: "Dvořák", groups: ["A", "B"] });
    expect(reply.warnings.join()).to.match(/windows-1250.*ignored: Phone.*list of groups/);
    expect((await preview(fileOf(org.address()), { encoding: "latin1" })).rows[0].firstName).to.equal("Jiøí");

    const [start, { id }] = await run(fileOf(org.address()));
    expect(start.warnings).to.eql(reply.warnings);
    expect(bodyOf(await admin.get(`/v1/manage/users/${id}`), 200).groups).to.have.length(2);
    const [first, { user, warning }] = await (await teamwireAs(admin)).importCsv(fileOf(org.address()));
    expect([first.warnings, user.first_name]).to.eql([reply.warnings.slice(1), "Jiří"]);
    expect(warning).to.include("windows-1250");
  });

  it("is refused as an import is", async () => {
    const viewer = await org.admin({ permissions: permissionsWithout("allow_modify_users") });
    expectProblem(await tryPreview(usersCsv([]), {}, viewer), 403, "forbidden");
    expect(expectProblem(await tryPreview("a,b"), 400, "invalid_request").reason).to.equal("invalid_csv");
    await relayer.restart({ limits: { importBytes: 2000 } });
    const { detail } = expectProblem(await tryPreview("x".repeat(10_000)), 413, "too_large");
    expect(detail).to.include("2000 bytes (limits.importBytes)");
  });
});
