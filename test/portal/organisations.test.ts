import { expect } from "chai";
import { encode } from "iconv-lite";
import { newOrganisation, permissionsWithout } from "../support/admin";
import {
  checkLooks,
  describeInBrowser,
  dialog,
  enterCode,
  follow,
  press,
  sees,
  signInWithPassword,
} from "../support/browser";
import { bodyOf } from "../support/http";
import { useRelayer } from "../support/relayer";

describeInBrowser("the pages of organisations, groups, admins and an import's preview", (openPage) => {
  const relayer = useRelayer({ mail: true });
  let organisation, admin;
  beforeEach(async () => (organisation = await newOrganisation(relayer)));

  const read = async (path) => bodyOf(await admin.get(`/v1/manage/${path}`), 200);
  const closed = (page) => page.getByRole("dialog").waitFor({ state: "detached" });

  async function openAs(columns, path) {
    admin = await (await organisation.admin(columns)).enrolTotp();
    const page = await openPage(`${relayer.config.http.publicUrl}/portal/#/${path}`);
    await signInWithPassword(page, admin);
    await enterCode(page, admin.nextCode());
    await sees(page, "Security");
    return page;
  }

  it("previews a file, reads it again in another encoding, and stores it only when told to", async () => {
    const rows = [`${organisation.address()};Ondřej;Li;Ops;1`, "nobody;A;B;;2"];
    const buffer = encode(["E-Mail-Adresse;Vorname;Nachname;Abteilung;Telefon", ...rows].join("\r\n"), "cp1250");
    const page = await openAs({}, "import");
    await page.getByLabel("CSV file").setInputFiles({ name: "users.csv", mimeType: "text/csv", buffer });
    await sees(page, "would create 1 user, create 1 group and refuse 1 row");
    await sees(page, 'guessed to be windows-1252, in which line 2 has "Ondøej"');
    await sees(page, "These columns are ignored: Telefon.");
    await checkLooks(page, "import-preview");

    await page.getByLabel("Encoding").selectOption("windows-1250");
    await sees(page, "Ondřej");
    expect((await read("users")).total).to.equal(1);
    await press(page, "Import");
    await sees(page, "1 created, 1 failed");
    expect((await read("users")).users[0].firstName).to.equal("Ondřej");
  });

  it("creates an organisation, sets its password rules and disables it", async () => {
    const page = await openAs({ role: "superadmin" }, "organisations");
    await press(page, "New organisation");
    await page.getByLabel("Name").fill("Books");
    await page.getByLabel("Mail domains").fill(`bücher.example, ${organisation.domain}`);
    await page.getByLabel("Licences").fill("25");
    await press(page, "Create");
    await sees(page.getByRole("alert"), "Another organisation has the domain");
    await checkLooks(page, "organisation-form");
    await page.getByLabel("Mail domains").fill("bücher.example, books.example");
    await press(page, "Create");
    await sees(page, "0 of 25 used");

    await press(page, "Password rules of Books");
    await page.getByLabel("Least length").fill("12");
    await page.getByLabel("a digit").check();
    await press(page, "Save");
    await sees(page, "At least 12 characters, a digit");
    await press(page, "Disable Books");
    await press(dialog(page, "Disable Books?"), "Disable");
    await sees(page, "Disabled: its users");
    await closed(page);
    await checkLooks(page, "organisations");
    const [books] = (await read("organisations")).organisations;
    expect(books).to.deep.include({ domains: ["books.example", "xn--bcher-kva.example"], disabled: true });
  });

  it("creates, fills, renames and deletes a group", async () => {
    const user = await organisation.user({ firstName: "Zoë", lastName: "Lind" });
    const page = await openAs({}, "groups");
    await press(page, "New group");
    await page.getByLabel("Title").fill("<b>Sales</b>");
    await press(page, "Create");
    await press(page, "Members of <b>Sales</b>");
    await page.getByLabel("Add a member").fill("zoë");
    await press(page, `Add ${user.email}`);
    await sees(page.getByRole("list", { name: "Members" }), user.email);
    await checkLooks(page, "group-members");
    expect((await read("groups")).groups[0].members).to.equal(1);
    await press(page, `Remove ${user.email}`);
    await sees(page.getByRole("dialog"), "0 members");
    await press(page, "Close");

    await press(page, "Rename <b>Sales</b>");
    await page.getByLabel("Title").fill("Support");
    await press(page, "Save");
    await closed(page);
    await checkLooks(page, "groups");
    await press(page, "Delete Support");
    await press(dialog(page, "Delete Support?"), "Delete");
    await sees(page, "There is no group yet");
  });

  it("promotes, invites and demotes admins, within the admin's own rights", async () => {
    const [user, stronger, invited] = [await organisation.user(), await organisation.admin(), organisation.address()];
    const page = await openAs({ permissions: permissionsWithout("allow_view_audit_log") }, "admins");
    await press(page, "Promote a user");
    await page.getByLabel("Find the user").fill(user.email);
    await press(page, `Choose ${user.email}`);
    expect(await page.getByRole("option").allInnerTexts()).to.eql(["Read-only admin", "Admin"]);
    expect(await page.getByLabel("Read the audit log").count()).to.equal(0);
    await page.getByLabel("See users").check();
    await checkLooks(page, "rights");
    await press(page, "Save");
    await closed(page);
    expect(await read(`users/${user.id}`)).to.deep.include({ role: "admin", permissions: ["allow_view_users"] });

    await press(page, "Invite an admin");
    await page.getByLabel("Email").fill(invited);
    await page.getByLabel("Role").selectOption("Read-only admin");
    await press(page, "Send invitation");
    await closed(page);
    expect(await relayer.mailedToken(invited)).to.have.length(64);
    await checkLooks(page, "admins");
    expect(await page.getByLabel(`Rights of ${stronger.email}`).count()).to.equal(0);

    await press(page, `Rights of ${user.email}`);
    await page.getByLabel("Role").selectOption("User");
    await press(page, "Save");
    await closed(page);
    expect(await read(`users/${user.id}`)).to.deep.include({ role: "user", permissions: [] });
  });

  it("lets an admin rename their own organisation, and shows a read-only admin no change", async () => {
    const page = await openAs({}, "organisations");
    await press(page, `Edit ${organisation.domain}`);
    expect(await page.getByLabel("Mail domains").count()).to.equal(0);
    await page.getByLabel("Name").fill("Renamed");
    await press(page, "Save");
    await sees(page, "Renamed");

    const reader = await openAs({ role: "readonly_admin" }, "groups");
    for (const [name, text] of [
      ["Groups", "There is no group yet"],
      ["Admins", "Read-only admin"],
      ["Organisations", "Renamed"],
    ]) {
      await follow(reader, name);
      await sees(reader, text);
      expect(await reader.getByRole("main").getByRole("button").count(), name).to.equal(0);
    }
  });
});
