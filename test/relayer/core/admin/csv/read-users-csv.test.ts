import { expect } from "chai";
import fc from "fast-check";
import { readUsersCsv } from "../../../../../relayer/core/admin/csv/read-users-csv";
import { refusalOf } from "../../../../support/delivery";

const HEADER = "email,first_name,last_name,group";
const USERS = [
  { email: "renee@example.org", firstName: "Renée", lastName: "D’Arcy–Šimek", group: "Law, €" },
  { email: "jo+hr@example.org", firstName: "Jörg", lastName: "Weiß", group: null },
];
const table = (delimiter = ",", lineEnd = "\n") =>
  [
    HEADER.split(","),
    ["renee@example.org", "Renée", "D’Arcy–Šimek", '"Law, €"'],
    ["jo+hr@example.org", "Jörg", "Weiß", ""],
  ]
    .map((cells) => cells.join(delimiter) + lineEnd)
    .join("");
const windows1252 = (text) =>
  Buffer.from(text.replace("’", "\x92").replace("–", "\x96").replace("Š", "\x8a").replace("€", "\x80"), "latin1");

const read = (file) => readUsersCsv(Buffer.from(file));
const readLines = (...lines) => read(lines.join("\n"));
const linesOf = ({ rows, badRows }) => ({ good: rows.map(({ line }) => line), bad: badRows.map(({ line }) => line) });
const good = (id) => `user${id}@example.org,First,Last,Group`;

describe("readUsersCsv", () => {
  const files = {
    "the default format": table(),
    "a byte-order mark and CRLF": `\ufeff${table(",", "\r\n")}`,
    "CR line ends": table(",", "\r"),
    "no final line end": table().trimEnd(),
    "UTF-16 with tabs": Buffer.from(`\ufeff${table("\t")}`, "utf16le"),
    "big-endian UTF-16": Buffer.from(`\ufeff${table()}`, "utf16le").swap16(),
    "UTF-16 without a mark": Buffer.from(table(), "utf16le"),
    "Windows-1252 with semicolons": windows1252(table(";")),
    "decomposed accents": table().normalize("NFD"),
    "a sep= line": `sep=^\n${table("^")}`,
    "a title and blank rows": `Staff "list,,,\n\n${table(",", "\n,,,\n\n")}`,
    "spaces around cells": table(" , "),
    "any letter case": table().replace(HEADER, "EMAIL,First Name,Last_Name,Group").replace("renee@", "Renee@"),
    "a header that was sorted into the rows": table().replace(/^(.*\n)(.*\n)/, "$2$1"),
    "two files joined": table().replace("jo+", `\ufeff${HEADER}\njo+`),
    "a row that omits its empty group": table().replace("Weiß,", "Weiß"),
    "Outlook, department first": `Title,First Name,Middle Name,Last Name,Department,E-mail Address
Dr,Renée,M,D’Arcy–Šimek,"Law, €",renee@example.org\n,Jörg,,Weiß,,jo+hr@example.org`,
    "Outlook, address first, with empty cells between tabs": `Title\tFirst Name\tMiddle Name\tLast Name\tE-mail Address\tDepartment
\t"Renée"\t\tD’Arcy–Šimek\trenee@example.org\t"Law, €"\n""\tJörg\t\t"Weiß"\tjo+hr@example.org\t`,
    "Outlook's full export": `"Notes","Last Name","First Name","E-mail 2 Address","E-mail Address","Department"
"Said ""hi"",\r\n\r\nboss@example.org","D’Arcy–Šimek","Renée","r@example.net","renee@example.org","Law, €"
,"Weiß","Jörg",,"jo+hr@example.org",`,
  };
  for (const [name, file] of Object.entries(files)) {
    it(`reads ${name}`, async () => {
      const { rows, badRows } = await read(file);
      expect(badRows).to.eql([]);
      expect(rows.map(({ line, ...user }) => user)).to.eql(USERS);
    });
  }

  it("counts lines as an editor does", async () => {
    const file = `Title\r\n\r\n${HEADER},notes\r\n${good(1)},"a\r\nb\nc"\r\n\r\nbad,A,B\r\n${good(2)}`;
    expect(linesOf(await read(file))).to.eql({ good: [4, 9], bad: [8] });
  });

  const badLines = {
    "nobody,Ann,Lee,": "not valid",
    ",Ann,Lee,": "missing",
    'ann@example.org,"Ann,Lee,': "quote",
    'ann@example.org,An"n,Lee,': "quote",
    'ann@example.org,"Ann"e,Lee,': "quote",
    "ann@example.org,Ann,Lee,Law, Paris": "more cells",
    "ann@example.org;Ann;Lee": "only 1 of",
    "ann@example.org,A\x1b[2Jnn,Lee,": "first name must be one line",
    [`ann@example.org,Ann,${"e".repeat(300)},`]: "at most",
    [`ann@example.org,Ann,Lee,${"e".repeat(200_000)}`]: "too long",
  };
  for (const [line, problem] of Object.entries(badLines)) {
    it(`reports ${JSON.stringify(line.slice(0, 40))} and goes on`, async () => {
      const result = await readLines(HEADER, good(1), line, good(2), 'bo@example.org,Bo,Ray,"A, B"');
      expect(linesOf(result)).to.eql({ good: [2, 4, 5], bad: [3] });
      expect(result.badRows[0].problem).to.include(problem);
      expect(Object.values(result.badRows[0]).join()).not.to.match(/\p{Cc}/u);
    });
  }

  it("says whose row is bad", async () => {
    const { badRows } = await readLines(HEADER, 'ann@example.org,"Ann,Lee,');
    expect(badRows[0]).to.include({ line: 2, email: "ann@example.org", firstName: "Ann", lastName: "Lee" });
  });

  it("does not let two stray quotes pair up around good rows", async () => {
    const result = await readLines(`${HEADER},notes`, `${good(1)},"open`, good(2), `${good(3)},5"`, good(4));
    expect(linesOf(result)).to.eql({ good: [3, 5], bad: [2, 4] });
  });

  it("reports a name with a line break once", async () => {
    const result = await readLines(HEADER, 'ann@example.org,"Ann\nMarie",Lee,', good(1));
    expect(linesOf(result)).to.eql({ good: [4], bad: [2] });
  });

  it("keeps every good row, whatever stands between them", async () => {
    const rubbish = fc.string({ unit: fc.constantFrom('"', '"', ",", "a", " ", "@") });
    const property = fc.asyncProperty(fc.array(rubbish), async (lines) => {
      const result = await readLines(HEADER, ...lines.flatMap((line, id) => [line, good(id)]));
      expect(linesOf(result).good).to.eql(lines.map((_, id) => 3 + 2 * id));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("reports names in another encoding instead of garbling them", async () => {
    const cyrillic = Buffer.from(`${HEADER}\nivan@example.org,\xc8\xe2\xe0\xed,Li,`, "latin1");
    const damaged = Buffer.concat([Buffer.from(table()), Buffer.from("zoe@example.org,Zo\xeb,Li,", "latin1")]);
    expect((await read(cyrillic)).badRows[0].problem).to.include("CSV UTF-8");
    const result = await read(damaged);
    expect(linesOf(result)).to.eql({ good: [2, 3], bad: [4] });
    expect(result.rows[0]).to.include(USERS[0]);
  });

  const unreadable = {
    "is empty": " \n",
    "has no header": good(1),
    "line 2 has no last_name column": "Staff\nemail,first_name,surname",
    "two email columns": `${HEADER},Email`,
    workbook: "PK\x03\x04…",
  };
  for (const [message, file] of Object.entries(unreadable)) {
    it(`refuses a file, saying "${message}"`, async () => {
      const refusal = await refusalOf(read(file));
      expect(refusal).to.include({ code: "invalid_request", reason: "invalid_csv" });
      expect(refusal.message).to.include(message);
    });
  }

  it("lets other work run while it reads, and keeps letters whole across chunks", async () => {
    const name = "李".repeat(60);
    const lines = Array.from({ length: 4000 }, (_, id) => `user${id}@example.org,${name},Li,`);
    let turns = 0;
    let timer = setImmediate(function count() {
      turns++;
      timer = setImmediate(count);
    });
    const { rows } = await readLines(HEADER, ...lines);
    clearImmediate(timer);
    expect(rows.filter(({ firstName }) => firstName === name)).to.have.length(4000);
    expect(turns).to.be.at.least(20);
  });
});
