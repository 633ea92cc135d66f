import { expect } from "chai";
import { base64, newOrganisation, usersCsv } from "../../../support/admin";
import { bodyOf } from "../../../support/http";
import { eventually } from "../../../support/installation";
import { useRelayer } from "../../../support/relayer";
import { teamwireAs } from "../../../support/teamwire";

describe("Teamwire: CSV import", () => {
  const relayer = useRelayer({ mail: true, config: { limits: { importBytes: 300_000 } } });
  let org, client;
  beforeEach(async () => {
    org = await newOrganisation(relayer);
    client = await teamwireAs(await org.admin());
  });

  const manyRows = (count) => Array.from({ length: count }, (_, index) => `u${index}@${org.domain},A,B,G${index % 3}`);
  const mailsToOrg = () => relayer.smtp.mails.filter(({ to }) => to.endsWith(`@${org.domain}`));
  const titlesOf = async ({ id }) => (await client.detail(id)).groups.map(({ title }) => title);

  for (const [name, fileFor] of Object.entries({
    "the default format": (email) => usersCsv([`${email},Zoë,Müller,"R&D, Paris"`]),
    "Outlook with the department first": (email) =>
      `Title,First Name,Middle Name,Last Name,Department,E-mail Address\r\nDr,Zoë,X,Müller,"R&D, Paris",${email}`,
    "Outlook with the address first": (email) =>
      `Title,First Name,Middle Name,Last Name,E-mail Address,Department\r\n,Zoë,,Müller,${email},"R&D, Paris"`,
    "Windows-1252 with semicolons": (email) =>
      Buffer.from(`sep=;\r\nEmail;First_Name;Last_Name;Group\r\n${email};Zoë;Müller;R&D, Paris\r\n`, "latin1"),
    "UTF-16 with tabs": (email) =>
      Buffer.from(`\ufeffemail\tfirst_name\tlast_name\tgroup\r\n${email}\tZoë\tMüller\tR&D, Paris\r\n`, "utf16le"),
  })) {
    it(`reads ${name}`, async () => {
      const email = org.address();
      const [first, { user }, ...rest] = await client.importCsv(fileFor(email));
      expect([first, ...rest]).to.deep.equal([{ total_no_of_users: 1 }, { total_no_of_groups: 1 }]);
      expect(user).to.include({
        email,
        first_name: "Zoë",
        last_name: "Müller",
        organisation: org.id,
        confirmed: false,
      });
      expect(await titlesOf(user)).to.deep.equal(["R&D, Paris"]);
    });
  }

  it("reports each bad row with its line and goes on", async () => {
    await org.edit({ licenses: 2 });
    const [a, b, c] = [org.address(), org.address(), org.address()];
    const rows = [`${a},A,A,`, "nobody,Bad,Row,", "x@other.example,Far,Away,Far", `${b},B,B,`, `${c},One,More,Late`];
    const results = await client.importCsv(usersCsv(rows));
    expect(results.map((result) => result.user?.email ?? result)).to.deep.equal([
      { total_no_of_users: 5 },
      { error: "Line 3: The email address is not valid. Bad Row (nobody)", line: 3 },
      a,
      { error: "Line 4: That belongs to another organisation than yours. Far Away (x@other.example)", line: 4 },
      b,
      { error: `Line 6: The organisation has no licence left. One More (${c})`, line: 6 },
      { total_no_of_groups: 0 },
    ]);
  });

  it("makes no duplicate of a user, a group or a mail, within a file or by importing it twice", async () => {
    const email = org.address();
    const file = usersCsv([`${email},A,B,Sales`, `${email.toUpperCase()},C,D,Support`, `${email},A,B,sales`]);
    const [, { user }, again, , groups] = await client.importCsv(file, true);
    expect([again, groups]).to.deep.equal([
      { msg: `Line 3: The user already exists. C D (${email})`, line: 3 },
      { total_no_of_groups: 2 },
    ]);
    const second = await client.importCsv(file, true);
    expect([second.filter(({ msg }) => msg).length, second.at(-1)]).to.deep.equal([3, { total_no_of_groups: 0 }]);
    expect(await titlesOf(user)).to.deep.equal(["Sales", "Support"]);
    await relayer.flushOutbox();
    expect(mailsToOrg()).to.have.length(1);
  });

  it("shares out the licences and the rows between two imports at once", async () => {
    await org.edit({ licenses: 450 });
    const rows = manyRows(600);
    const other = await teamwireAs(await org.admin());
    const both = await Promise.all([client.importCsv(usersCsv(rows)), other.importCsv(usersCsv(rows.toReversed()))]);
    expect(both.flat().filter(({ user }) => user)).to.have.length(450);
    expect(both[0].at(-1).total_no_of_groups + both[1].at(-1).total_no_of_groups).to.equal(3);
    const listed = bodyOf(await client.get("users/"), 200);
    expect([listed.length, new Set(listed.map(({ email }) => email)).size]).to.deep.equal([452, 452]);
  });

  it("sends no mail unless asked, and loses none to a server that is down", async () => {
    await client.importCsv(usersCsv([`${org.address()},A,B,`]));
    relayer.smtp.mode = "fail";
    const results = await client.importCsv(usersCsv(manyRows(10)), true).finally(() => relayer.restart());
    relayer.smtp.mode = "ok";
    expect([results.length, mailsToOrg().length]).to.deep.equal([12, 0]);
    relayer.advance(60_000);
    await relayer.flushOutbox();
    expect(mailsToOrg().map(({ to }) => to)).to.have.members(results.slice(1, -1).map(({ user }) => user.email));
  });

  it("stops when the client hangs up, with no half-made user, and a second import finishes the job", async () => {
    const file = usersCsv(manyRows(5000));
    const response = await fetch(`${relayer.url}/v15/admin/users/csv/`, {
      method: "POST",
      headers: { cookie: client.cookie },
      body: JSON.stringify({ file: base64(file), send_mail: false }),
    });
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) if (text.includes('"user"')) break;

    const members = relayer.services.db
      .selectFrom("accounts")
      .leftJoin("memberships", "accountId", "id")
      .select("groupId")
      .where("organisationId", "=", org.id)
      .where("role", "=", "user");
    let seen = [];
    await eventually("the import has stopped", async () => seen.length === (seen = await members.execute()).length);
    expect(seen.length).to.be.within(1, 4999);
    expect(seen.filter(({ groupId }) => groupId === null)).to.deep.equal([]);
    await client.importCsv(file);
    expect(await members.execute()).to.have.length(5000);
  });

  it("answers a bad request or file inside the array", async () => {
    const file = base64(usersCsv([]));
    for (const [body, key] of [
      [{}, "missing_parameters"],
      [{ file }, "missing_parameters"],
      [{ send_mail: true }, "missing_parameters"],
      [{ file, send_mail: "no" }, "missing_parameters"],
      ["{", "missing_parameters"],
      [{ file: base64("name,phone\nAda,1"), send_mail: false }, "invalid_csv"],
      [{ file: usersCsv([]), send_mail: false }, "invalid_csv"],
      [{ file: "", send_mail: false }, "invalid_csv"],
    ]) {
      const [only, ...others] = bodyOf(await client.post("users/csv/", body), 200);
      expect([only[key], typeof only.reason, others]).to.deep.equal([true, "string", []]);
    }
    expect(await client.importCsv(usersCsv([]))).to.deep.equal([{ total_no_of_users: 0 }, { total_no_of_groups: 0 }]);
  });

  it("refuses a file past the limit", async () => {
    const send = (bytes) => client.post("users/csv/", { file: base64("x".repeat(bytes)), send_mail: false });
    expect(bodyOf(await send(300_001), 413).error).to.contain("limits.importBytes");
    bodyOf(await send(600_000), 413);
  });
});
