import { expect } from "chai";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { readUsersCsv } from "../../../../../relayer/core/admin/csv/read-users-csv";
import { writeUsersCsv } from "../../../../../relayer/core/admin/csv/write-users-csv";

const user = { email: "zoe@example.org", firstName: "Zoë", lastName: "Li", group: null };

async function write(...args) {
  let file = "";
  for await (const chunk of writeUsersCsv(...args)) file += chunk;
  return file;
}

describe("writeUsersCsv", () => {
  it("writes a byte-order mark, the import's header and any extra columns", async () => {
    expect(await write([user], { active: () => true })).to.equal(
      "\ufeffemail,first_name,last_name,group,active\r\nzoe@example.org,Zoë,Li,,true\r\n",
    );
  });

  it("leaves no cell that a spreadsheet would run", async () => {
    const names = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "＝1", "a;=1", "Anne-Marie", "'t Hart"];
    const file = await write(names.map((firstName) => ({ ...user, firstName })));
    const written = parse(file, { bom: true, columns: true }).map((row) => row.first_name);
    expect(written).to.eql(["'=1+1", "'+1", "'-1", "'@SUM(A1)", "' =1", "\t'=1", "'＝1", "a;'=1", ...names.slice(-2)]);
  });

  it("writes what the reader imports as the same values", async () => {
    const text = fc.string({ unit: fc.constantFrom(..."'\"=+-@,; aé李😀<") }).map((value) => value.trim());
    const email = fc.constantFrom("zoe@example.org", "+ops@example.org", "o'neil@example.org");
    const users = fc.array(fc.record({ email, firstName: text, lastName: text, group: text.map((v) => v || null) }));
    const property = fc.asyncProperty(users, async (expected) => {
      const { rows } = await readUsersCsv(Buffer.from(await write(expected)));
      expect(rows.map(({ line, ...row }) => row)).to.eql(expected.map((row) => ({ ...row })));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("takes users only as fast as its output is read", async () => {
    let taken = 0;
    async function* users() {
      while (++taken < 100_000) yield user;
    }
    const chunks = writeUsersCsv(users());
    await chunks.next();
    expect((await chunks.next()).value).to.include(user.email);
    expect(taken).to.be.below(1000);
  });
});
