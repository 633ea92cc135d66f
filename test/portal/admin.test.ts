import { expect } from "chai";
import { readFileSync } from "node:fs";
import { newOrganisation, usersCsv } from "../support/admin";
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
import { bodyOf, expectProblem } from "../support/http";
import { useRelayer } from "../support/relayer";

describeInBrowser("the admin pages", (openPage) => {
  const relayer = useRelayer({ mail: true });
  let organisation, admin;

  beforeEach(async () => {
    organisation = await newOrganisation(relayer);
    admin = await (await organisation.admin()).enrolTotp();
  });

  async function openAs(user, path) {
    const page = await openPage(`${relayer.config.http.publicUrl}/portal/#/${path}`);
    await signInWithPassword(page, user);
    await enterCode(page, user.nextCode());
    await sees(page, "Security");
    return page;
  }

  async function upload(page, buffer) {
    await page.getByLabel("CSV file").setInputFiles({ name: "users.csv", mimeType: "text/csv", buffer });
    await press(page, "Import");
  }

  it("imports a CSV file, names the rows that fail, and finds, pages and exports the users", async () => {
    const rows = Array.from(
      { length: 120 },
      (_, index) => `user${index}@${organisation.domain},User,No. ${index},Staff`,
    );
    rows.push(`accent@${organisation.domain},Zoë,<b>Müller</b>,`, "not-an-address,A,B,", `${admin.email},A,B,`);
    const page = await openAs(admin, "import");
    await upload(page, Buffer.from("name\nvalue"));
    await sees(page.getByRole("alert"), "The file has no header");
    await upload(page, Buffer.from(usersCsv(rows), "latin1"));
    await sees(page, "121 created, 1 already there, 1 failed");
    await sees(page.getByRole("list", { name: "Failures" }), "Line 123");
    await checkLooks(page, "import");

    await follow(page, "Users");
    await sees(page, "122 users");
    await press(page, "Next");
    await sees(page, `user70@${organisation.domain}`);
    await page.getByLabel("Search").fill("Zoë");
    await sees(page, /^1 user$/);
    await sees(page, "Zoë <b>Müller</b>");
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export CSV")]);
    expect(readFileSync(await download.path(), "utf8"))
      .to.include("Zoë")
      .and.not.include("user70@");
  });

  it("shows a job's progress while it runs, and does not call one that breaks off finished", async () => {
    const page = await openAs(admin, "import");
    const { app } = relayer;
    let reply;
    relayer.app = (_req, res) => {
      reply = res.writeHead(200, { "content-type": "application/x-ndjson" });
      res.write('{"type":"start","total":3}\n{"type":"created","line":2}\n{"type":"crea');
    };
    try {
      await upload(page, Buffer.from(usersCsv([])));
      await sees(page, "1 of 3");
      reply.write('ted","line":3}\n');
      await sees(page, "2 of 3");
      await checkLooks(page, "import-running");
      reply.destroy();
      await sees(page, "Interrupted after 2 of 3");
    } finally {
      relayer.app = app;
    }
  });

  it("invites a user, and asks for a step-up before it disables several", async () => {
    const [user, invited] = [await organisation.user(), organisation.address()];
    const page = await openAs(admin, "users");
    await press(page, "Invite");
    await page.getByLabel("Email").fill(invited);
    await checkLooks(page, "invite");
    await press(page, "Send invitation");
    await dialog(page, "Invite a user").waitFor({ state: "detached" });
    expect(await relayer.mailedToken(invited)).to.have.length(64);

    relayer.advance(300_000);
    await page.getByLabel("Select all on this page").check();
    await checkLooks(page, "users");
    await press(page, "Act on 3 selected");
    await page.getByLabel("Action").selectOption("Disable");
    await checkLooks(page, "bulk");
    await press(page, "Apply to 3 users");
    await sees(page, "Confirm that it is you");
    await checkLooks(page, "step-up");
    await page.keyboard.press("Escape");
    await dialog(page, "Confirm that it is you").waitFor({ state: "detached" });
    bodyOf(await user.get("/v1/sessions/current"), 200);

    await press(page, "Apply to 3 users");
    await enterCode(page, admin.nextCode());
    await sees(page, "2 done, 1 failed");
    await sees(page, "Another admin must do this to your account");
    expectProblem(await user.get("/v1/sessions/current"), 401, "invalid_session");
  });

  it("gives a user a one-time password", async () => {
    const user = await organisation.user();
    const page = await openAs(admin, "users");
    await press(page, user.email);
    await checkLooks(page, "user");
    await press(page, "One-time password");
    await press(dialog(page, "Replace their password?"), "One-time password");
    const { session } = await user.again({ password: await page.locator(".raw").innerText() });
    expect(session.mustChangePassword).to.equal(true);
  });

  it("sets the policy for each role, and finds that in the audit log", async () => {
    const user = await organisation.user();
    const page = await openAs(admin, "policy");
    await page.getByLabel("User", { exact: true }).check();
    await press(page, "Save");
    await sees(page, "The policy is saved");
    await checkLooks(page, "policy");
    expect((await user.again()).session.mustEnrol).to.equal(true);

    await follow(page, "Audit log");
    await page.getByText("organisation.edited").click();
    await sees(page, '["user"]');
    await checkLooks(page, "audit");
    await page.getByLabel("Action").fill("factor.added");
    await page.getByText("organisation.edited").waitFor({ state: "detached" });
    expect(await page.locator("summary code").allInnerTexts()).to.deep.equal(["factor.added", "factor.added"]);
  });

  it("offers a read-only admin no changes, and a user no admin page", async () => {
    const reader = await openAs(await (await organisation.admin({ role: "readonly_admin" })).enrolTotp(), "users");
    await sees(reader, "2 users");
    expect(await reader.getByText(/^(Invite|Import|Act on.*)$/).count()).to.equal(0);
    await sees(await openAs(await (await organisation.user()).enrolTotp(), "users"), "No such page");
  });
});
