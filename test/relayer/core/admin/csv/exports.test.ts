import { expect } from "chai";
import { encode } from "iconv-lite";
import { assumptionsOf, warningsOf } from "../../../../../relayer/core/admin/csv/assumptions";
import { readUsersCsv } from "../../../../../relayer/core/admin/csv/read-users-csv";
import { usersCsv } from "../../../../support/admin";
import { refusalOf } from "../../../../support/delivery";

const read = (file, encoding?) => readUsersCsv(Buffer.from(file), encoding);
const warningsFor = async (file) => warningsOf(assumptionsOf(await read(file)));
const namesOf = ({ rows }) => rows.map(({ firstName, lastName }) => `${firstName} ${lastName}`);
const fileOf = (names) => usersCsv(names.map((name, id) => `user${id}@example.org,${name.replace(" ", ",")},`));

describe("a CSV file in a legacy code page", () => {
  const lists = [
    ["José García,Søren Ærø,François Lefèvre,João Gonçalves,Jörg Weiß,Iñaki Muñoz", "windows-1252 cp850 macintosh"],
    ["Guðrún Jónsdóttir,Þórður Sigurðsson", "windows-1252"],
    ["Jiří Dvořák,Paweł Wrona", "windows-1250"],
    ["Tomáš Černý,Lucie Růžičková,Łukasz Dąbrowski,Michał Wiśniewski", "windows-1250 iso-8859-2 cp852"],
    ["Győző Szűcs,Gergő Kovács", "windows-1250"],
    ["Ivan Kovačević,Mădălina Bălan", "windows-1250"],
    ["Ayşe Yılmaz,İbrahim Doğan", "windows-1254"],
    ["Jānis Bērziņš,Rūta Kazlauskienė", "windows-1257"],
    ["Иван Петров,Ольга Смирнова", "windows-1251 koi8-r cp866 iso-8859-5"],
    ["Γιώργος Παπαδόπουλος,Μαρία Νικολάου", "windows-1253"],
    ["דוד כהן,שרה לוי", "windows-1255"],
    ["محمد علي,فاطمة حسن", "windows-1256"],
    ["สมชาย ใจดี,สุดา ศรีสุข", "windows-874"],
    ["太郎 山田,花子 佐藤,さくら 鈴木,健一 高橋", "shift_jis euc-jp"],
    ["伟 王,秀英 张", "gb18030"],
    ["志明 陳,淑芬 林", "big5"],
    ["민준 김,서연 이", "euc-kr"],
  ];
  for (const [list, encodings] of lists) {
    const names = list.split(",");
    for (const encoding of encodings.split(" ")) {
      it(`reads ${names[0]} in ${encoding}, and says that it guessed`, async () => {
        const csv = await read(encode(fileOf(names), encoding));
        expect([namesOf(csv), csv.encoding]).to.eql([names, { name: encoding, source: "guessed" }]);
        expect(assumptionsOf(csv).encoding).to.include(`guessed to be ${encoding}, in which line 2 has`);
      });
    }
  }

  it("is read in the encoding that is given, unless a byte-order mark knows better", async () => {
    const file = fileOf(["Ondřej Li"]);
    const csv = await read(encode(file, "cp1250"), "CP1250");
    expect([namesOf(csv), warningsOf(assumptionsOf(csv))]).to.eql([["Ondřej Li"], []]);
    const marked = await read(encode(file, "utf-32le", { addBOM: true }), "cp1250");
    expect([namesOf(marked), marked.encoding]).to.eql([["Ondřej Li"], { name: "utf-32le", source: "detected" }]);
    for (const unknown of ["klingon", "base64", "constructor", "__proto__", ""]) {
      expect(await refusalOf(read(file, unknown)), unknown).to.include({ code: "invalid_request", field: "encoding" });
    }
  });

  it("tells of names that an earlier save has damaged", async () => {
    for (const name of ["Ji?í Li", "JÃ¶rg Li"]) {
      expect((await warningsFor(fileOf(["Zoë Åberg", name]))).join()).to.include(`"${name}" on line 3`);
    }
  });
});

describe("a directory's export", () => {
  // The row is the header with these marks replaced, and "x" in every other cell.
  const MARKS = { E: "zoe@example.org", F: "Zoë", L: "Lind", G: "Ops" };
  const headers = {
    "Active Directory": "Name,G=Department,E=EmailAddress,F=GivenName,SamAccountName,L=Surname,UserPrincipalName",
    "Active Directory's csvde": "DN,objectClass,cn,L=sn,F=givenName,name,G=department,E=mail,memberOf",
    Entra: "id,userPrincipalName,displayName,L=surname,E=mail,F=givenName,G=department",
    "Entra's template":
      "Name [displayName] Required,E=User name [userPrincipalName] Required,F=First name [givenName]," +
      "L=Last name [surname],G=Department [department]",
    Exchange: "DisplayName,F=FirstName,L=LastName,E=PrimarySmtpAddress,G=Department",
    "Google Workspace":
      "F=First Name [Required],L=Last Name [Required],E=Email Address [Required],Recovery Email,G=Department",
    Okta: "login,F=firstName,L=lastName,middleName,E=email,secondEmail,G=department",
    "Okta's report": "user.id,user.login,F=user.firstName,L=user.lastName,E=user.email,G=group.name",
    "a groups column beside a department": "E=email,F=first_name,L=last_name,Department,G=groups",
    "Outlook in German": "Anrede,F=Vorname,Weitere Vornamen,L=Nachname,G=Abteilung,E=E-Mail-Adresse,E-Mail 2: Adresse",
    "Outlook in French": "Titre,F=Prénom,Deuxième prénom,L=Nom,G=Service,E=Adresse de messagerie",
    "Outlook in Spanish": "F=Nombre,Segundo nombre,L=Apellidos,G=Departamento,E=Dirección de correo electrónico",
    "Outlook in Italian": "F=Nome,Secondo nome,L=Cognome,G=Reparto,E=Indirizzo posta elettronica",
    "Outlook in Dutch": "F=Voornaam,Middelste naam,L=Achternaam,G=Afdeling,E=E-mailadres",
    "Outlook in Russian": "F=Имя,Отчество,L=Фамилия,G=Отдел,E=Адрес эл. почты",
    "Outlook in Japanese": "F=名,ミドル ネーム,L=姓,G=部署,E=電子ﾒｰﾙ ｱﾄﾞﾚｽ",
  };
  for (const [name, marked] of Object.entries(headers)) {
    it(`is read from ${name}, and the ignored columns are named`, async () => {
      const cells = marked.split(",");
      const row = cells.map((cell) => MARKS[/^(\w)=/.exec(cell)?.[1]] ?? "x");
      const csv = await read(`#TYPE or version\n${marked.replace(/\b\w=/g, "")}\n${row}`);
      expect(csv.rows).to.eql([{ line: 3, email: MARKS.E, firstName: MARKS.F, lastName: MARKS.L, group: MARKS.G }]);
      const ignored = cells.filter((cell) => !cell.includes("=")).join(", ");
      expect(assumptionsOf(csv).ignoredColumns).to.equal(`These columns are ignored: ${ignored}.`);
    });
  }

  it("has its hexadecimal values read, and its sign-in names taken for addresses with a warning", async () => {
    const file = "userPrincipalName,givenName,sn\njo@bücher.example,X'4ac3b67267',Berg";
    expect((await read(file)).rows[0]).to.include({ email: "jo@xn--bcher-kva.example", firstName: "Jörg" });
    expect(await warningsFor(file)).to.eql(['"userPrincipalName" is taken for the email address.']);
  });

  it("may list several groups in a cell", async () => {
    const file = 'email,first_name,last_name,Groups\na@example.org,A,B,"R&D, Paris; Ops"\nb@example.org,A,B,"X, Y"';
    expect((await read(file)).rows.map(({ group, moreGroups }) => [group, ...moreGroups])).to.eql([
      ["R&D, Paris", "Ops"],
      ["X", "Y"],
    ]);
    expect(await warningsFor(file)).to.eql(['"Groups" is read as a list of groups, as on line 2.']);
  });

  it("is refused with the names of the columns that it lacks", async () => {
    expect((await refusalOf(read("Display Name,Mail"))).message).to.include("no first_name or last_name column");
    expect((await refusalOf(read("a,b"))).message).to.include("no email, first_name or last_name column");
  });

  it("is refused for its length before its rows are read", async () => {
    const file = usersCsv(Array(500_001).fill('"a@example.org","A","B",""'));
    let turns = 0;
    let timer = setImmediate(function count() {
      turns++;
      timer = setImmediate(count);
    });
    const refusal = await refusalOf(read(file)).finally(() => clearImmediate(timer));
    expect(refusal.message).to.include("over 500000 rows");
    // Reading pauses every 200 lines.
    expect(turns).to.be.below(500);
  });
});
