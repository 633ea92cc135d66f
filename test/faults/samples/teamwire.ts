import { createHash } from "node:crypto";
import { base64, usersCsv } from "../../support/admin";
import { bodyOf } from "../../support/http";
import { PASSWORD, totpAt } from "../../support/user";
import { sentBy } from "./people";

/** Logs in, and gives the admin that session on the native API too. */
async function loggedIn(people, columns = {}) {
  const admin = await people.admin(columns);
  const { headers } = await admin.post("/v15/admin/login", { email: admin.email, password: PASSWORD });
  const [cookie, token] = /^[^=]+=(\w+)[^;]*/.exec(headers.get("set-cookie"));
  return Object.assign(admin, { cookie, token });
}

const cookie = (admin) => ({ cookie: admin.cookie });
const byAdmin = (parts = () => ({})) => sentBy(loggedIn, (admin, people) => parts(people, admin), cookie);
const aboutUser = (columns = {}, body = undefined) =>
  byAdmin(async (people) => ({ params: { id: (await people.member(columns)).id }, body }));
const enrolledAdmin = async (people, columns = {}) => (await people.admin(columns)).enrolTotp();
const pendingTotp = async (admin) => bodyOf(await admin.post("/v1/factors", { type: "totp" }), 201);
const names = { first_name: "Zoë", last_name: "Example", comment: "New" };

export const teamwireSamples = {
  "POST /login": async (people) => {
    const admin = await enrolledAdmin(people);
    return {
      headers: { origin: people.relayer.url },
      body: { email: admin.email, password: PASSWORD, token: admin.nextCode() },
    };
  },
  "POST /logout": byAdmin(),
  "POST /2fa/recover": async (people) => {
    const { email, mobile } = await enrolledAdmin(people, { mobile: people.relayer.newPhone() });
    return { body: { email, mobile } };
  },
  "GET /2fa": byAdmin(),
  "GET /2fa/qr/:id.jpg": byAdmin(async (_people, admin) => ({ params: { id: (await pendingTotp(admin)).id } })),
  "POST /2fa": byAdmin(async ({ relayer }, admin) => ({
    body: { token: totpAt((await pendingTotp(admin)).secret, relayer.now) },
  })),
  "DELETE /2fa{/:hash}": byAdmin(async (people) => ({
    params: {
      hash: createHash("sha256")
        .update((await enrolledAdmin(people)).email)
        .digest("hex"),
    },
  })),

  "POST /users/bulk": byAdmin(async (people) => ({
    body: { operation: "DISABLE_USERS", users: [(await people.member()).id] },
  })),
  "POST /users/csv": byAdmin((people) => ({
    body: { file: base64(usersCsv([`${people.organisation.address()},Zoë,Example,Sales`])), send_mail: true },
  })),
  "POST /users": byAdmin((people) => ({ body: { ...names, email: people.organisation.address() } })),
  "GET /users": sentBy(
    // Of an organisation with no other users, since the list has no pages.
    async (people) => loggedIn(people, { role: "admin", organisationId: await people.relayer.organisation() }),
    () => ({ headers: { "if-modified-since": "Sun, 06 Nov 1994 08:49:37 GMT" } }),
    cookie,
  ),
  "GET /users/:id": aboutUser(),
  "PUT /users/:id": aboutUser({}, { ...names, login_password: "", set_one_time_password: false }),
  "DELETE /users/:id": aboutUser({ state: "disabled" }),
  "PUT /users/:id/disable": aboutUser(),
  "DELETE /users/:id/disable": aboutUser({ state: "disabled" }),
};
