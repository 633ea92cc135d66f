import { expect } from "chai";
import { createHash } from "node:crypto";
import { MINUTE } from "../../../../relayer/common/clock";
import { createAccount } from "../../../../relayer/core/accounts/account";
import { OPERATOR } from "../../../../relayer/core/admin/caller";
import { createGroup } from "../../../../relayer/core/admin/groups";
import { PERMISSIONS } from "../../../../relayer/core/admin/permissions";
import { createPlatformToken } from "../../../../relayer/core/admin/tokens";
import { ACTION_NAMES } from "../../../../relayer/core/admin/user-actions";
import { transact } from "../../../../relayer/core/context";
import { manageRoutes } from "../../../../relayer/http/native/manage-routes";
import { base64, linesOf, newOrganisation, permissionsWithout, usersCsv } from "../../../support/admin";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { teamwireAs, TeamwireClient } from "../../../support/teamwire";

const LACKING = Object.fromEntries(PERMISSIONS.map((permission) => [permission, `admin without ${permission}`]));
const OWN_ADMINS = ["admin", ...Object.values(LACKING)];
const without = (permission) => ["superadmin", ...OWN_ADMINS.filter((name) => name !== LACKING[permission])];

/** Who may use a route on something of the organisation `home`. Everyone else is refused. */
const READERS = ["superadmin", "read-only admin", ...OWN_ADMINS];
const VIEWERS = ["read-only admin", ...without("allow_view_users")];
const AUDITORS = ["read-only admin", ...without("allow_view_audit_log")];
const EDITORS = without("allow_modify_users");
const ADMIN_MANAGERS = without("allow_modify_admins");
/** For a route that names nothing of `home`, and so works on the caller's own organisation. */
const andOutsider = (names) => [...names, "admin of another organisation"];
const ANY_ADMIN = [...andOutsider(READERS), "admin who must enrol"];

describe("permissions", () => {
  const relayer = useRelayer({ mail: true });
  let home;
  let made = 0;
  const account = (columns = {}) =>
    transact(relayer.services, (tx) =>
      createAccount(tx, { email: home.address(), organisationId: home.id, ...columns }),
    );
  const userId = async (columns?) => (await account(columns)).id;
  const groupId = async () => (await createGroup(relayer.services, OPERATOR, `Group ${++made}`, home.id)).id;
  const file = () => base64(usersCsv([`${home.address()},A,B,`]));
  before(async () => (home = await newOrganisation(relayer)));

  describe("every route against every kind of caller", () => {
    /** Each has a session on both faces, as far as it can get one. */
    const callers = {};
    const tokenOnly = (token) => ({
      token,
      teamwire: new TeamwireClient(relayer, { cookie: `admin-session=${token}` }),
    });
    const onBoth = async (admin) => ({ token: admin.token, teamwire: await teamwireAs(admin), admin });

    before(async () => {
      const [away, closed] = [await newOrganisation(relayer), await newOrganisation(relayer)];
      const strict = await newOrganisation(relayer);
      Object.assign(callers, {
        nobody: tokenOnly(undefined),
        user: tokenOnly((await home.user({ permissions: JSON.stringify(PERMISSIONS) })).token),
        "platform token of an admin": tokenOnly(
          (await createPlatformToken(relayer.services, OPERATOR, (await home.admin()).id)).token,
        ),
        "read-only admin": await onBoth(await home.admin({ role: "readonly_admin" })),
        admin: await onBoth(await home.admin()),
        superadmin: await onBoth(await away.admin({ role: "superadmin" })),
        "admin of another organisation": await onBoth(await away.admin()),
        "superadmin of a disabled organisation": await onBoth(await closed.admin({ role: "superadmin" })),
        "admin who must enrol": await onBoth(await strict.admin()),
        "admin with the first factor only": await onBoth(await home.admin()),
        "demoted admin": await onBoth(await home.admin()),
      });
      for (const [permission, name] of Object.entries(LACKING)) {
        callers[name] = await onBoth(await home.admin({ permissions: permissionsWithout(permission) }));
      }
      await closed.edit({ disabled: true });
      await strict.edit({ mfaRoles: ["admin"] });
      await (await callers["admin with the first factor only"].admin.again()).enrolTotp();
      await relayer.onAccount(callers["demoted admin"].admin.id, { role: "user" });
    });

    /** By face, the callers who count as not logged in. */
    const UNKNOWN = {
      native: ["nobody"],
      teamwire: ["nobody", "user", "platform token of an admin", "admin with the first factor only"],
    };

    /** The route; who may use it; the status that they get; and a request for it, on fixtures of its own. */
    const NATIVE = [
      ["GET users", VIEWERS, 200, () => [`users?organisationId=${home.id}`]],
      ["GET users/export", VIEWERS, 200, () => [`users/export?organisationId=${home.id}`]],
      ["POST users", EDITORS, 201, () => ["users", { email: home.address() }]],
      ["GET users/:id", VIEWERS, 200, async () => [`users/${await userId()}`]],
      ["PATCH users/:id", EDITORS, 200, async () => [`users/${await userId()}`, { comment: "x" }]],
      ["PATCH users/:id", ["superadmin"], 200, async () => [`users/${await userId()}`, { organisationId: home.id }]],
      ["POST users/:id/actions", EDITORS, 200, async () => [`users/${await userId()}/actions`, { action: "disable" }]],
      ["POST users/:id/enrolment-tokens", EDITORS, 201, async () => [`users/${await userId()}/enrolment-tokens`]],
      ["POST users/:id/tokens", EDITORS, 201, async () => [`users/${await userId()}/tokens`]],
      ["GET users/:id/tokens", VIEWERS, 200, async () => [`users/${await userId()}/tokens`]],
      ["DELETE users/:id/tokens/:tokenId", EDITORS, 404, async () => [`users/${await userId()}/tokens/none`]],
      ["POST users/bulk", andOutsider(EDITORS), 200, () => ["users/bulk", { action: "unlock", users: [] }]],
      ["POST users/import", andOutsider(EDITORS), 200, () => ["users/import", { file: file() }]],
      ["POST users/import/preview", andOutsider(EDITORS), 200, () => ["users/import/preview", { file: file() }]],
      ["GET groups", VIEWERS, 200, () => [`groups?organisationId=${home.id}`]],
      ["POST groups", EDITORS, 201, () => ["groups", { title: `New ${++made}`, organisationId: home.id }]],
      ["PATCH groups/:id", EDITORS, 200, async () => [`groups/${await groupId()}`, { title: `New ${++made}` }]],
      ["DELETE groups/:id", EDITORS, 204, async () => [`groups/${await groupId()}`]],
      ...["PUT", "DELETE"].map((method) => [
        `${method} groups/:id/members/:userId`,
        EDITORS,
        204,
        async () => [`groups/${await groupId()}/members/${await userId()}`],
      ]),
      ["GET organisations", andOutsider(READERS), 200, () => ["organisations"]],
      [
        "POST organisations",
        ["superadmin"],
        201,
        () => ["organisations", { name: "N", domains: [`n${++made}.example`] }],
      ],
      ["GET organisations/:id", READERS, 200, () => [`organisations/${home.id}`]],
      [
        "PATCH organisations/:id",
        without("allow_modify_organisations"),
        200,
        () => [`organisations/${home.id}`, { name: "N" }],
      ],
      ["PATCH organisations/:id", ["superadmin"], 200, () => [`organisations/${home.id}`, { licenses: null }]],
      ["GET admins", VIEWERS, 200, () => [`admins?organisationId=${home.id}`]],
      ["POST admins", ADMIN_MANAGERS, 201, () => ["admins", { email: home.address(), permissions: [] }]],
      ["PATCH admins/:id", ADMIN_MANAGERS, 200, async () => [`admins/${await userId()}`, { role: "admin" }]],
      ["GET audit-log", AUDITORS, 200, () => [`audit-log?organisationId=${home.id}`]],
    ];

    const disabledId = () => userId({ state: "disabled" });
    const adminHash = async () =>
      createHash("sha256")
        .update((await account({ role: "admin" })).email)
        .digest("hex");
    const TEAMWIRE = [
      ["GET 2fa/", ANY_ADMIN, 200, () => ["2fa/"]],
      ["GET 2fa/qr/<id>.jpg", ANY_ADMIN, 404, () => ["2fa/qr/1.jpg"]],
      ["POST 2fa/", ANY_ADMIN, 400, () => ["2fa/", {}]],
      ["DELETE 2fa/", andOutsider(["superadmin", ...OWN_ADMINS]), 409, () => ["2fa/"]],
      ["DELETE 2fa/<hash>/", ADMIN_MANAGERS, 409, async () => [`2fa/${await adminHash()}/`]],
      ["POST users/bulk/", andOutsider(EDITORS), 200, () => ["users/bulk/", { operation: "ENABLE_USERS", users: [] }]],
      ["POST users/csv/", andOutsider(EDITORS), 200, () => ["users/csv/", { file: file(), send_mail: false }]],
      ["POST users/", EDITORS, 200, () => ["users/", { first_name: "A", last_name: "B", email: home.address() }]],
      ["GET users/", andOutsider(VIEWERS), 200, () => ["users/"]],
      ["GET users/<id>/", VIEWERS, 200, async () => [`users/${await userId()}/`]],
      ["PUT users/<id>/", EDITORS, 200, async () => [`users/${await userId()}/`, { login_password: "" }]],
      ["DELETE users/<id>/", EDITORS, 200, async () => [`users/${await disabledId()}/`]],
      ["PUT users/<id>/disable/", EDITORS, 200, async () => [`users/${await userId()}/disable/`]],
      ["DELETE users/<id>/disable/", EDITORS, 200, async () => [`users/${await disabledId()}/disable/`]],
    ];

    const SEND = {
      native: ({ token }, method, path, body) => relayer.request(method, `/v1/manage/${path}`, { token, body }),
      teamwire: ({ teamwire }, method, path, body) => teamwire.request(method, path, body),
    };

    it("has a row for every native route", () => {
      const routes = manageRoutes.map(({ method, path }) => `${method.toUpperCase()} ${path.replace("/manage/", "")}`);
      expect([...new Set(NATIVE.map(([route]) => route))]).to.have.members(routes);
    });

    for (const [face, rows] of Object.entries({ native: NATIVE, teamwire: TEAMWIRE })) {
      for (const [route, allowed, status, prepare] of rows) {
        it(`${face}: ${route}${allowed.length === 1 ? ", for superadmins only" : ""}`, async () => {
          const [got, expected] = [{}, {}];
          for (const [name, caller] of Object.entries(callers)) {
            got[name] = (await SEND[face](caller, route.split(" ")[0], ...(await prepare()))).status;
            expected[name] = allowed.includes(name) ? status : UNKNOWN[face].includes(name) ? 401 : 403;
          }
          expect(got).to.deep.equal(expected);
        });
      }
    }
  });

  describe("an admin cannot", () => {
    /** Every way to change one account, as a list of replies. */
    async function attemptsOn(admin, id) {
      const teamwire = await teamwireAs(admin);
      return Promise.all([
        ...ACTION_NAMES.filter((action) => action !== "resend_invitation").map((action) =>
          admin.post(`/v1/manage/users/${id}/actions`, { action }),
        ),
        admin.patch(`/v1/manage/users/${id}`, { password: "taken over now" }),
        admin.post(`/v1/manage/users/${id}/tokens`),
        admin.post(`/v1/manage/users/${id}/enrolment-tokens`),
        admin.patch(`/v1/manage/admins/${id}`, { mobile: relayer.newPhone() }),
        admin.patch(`/v1/manage/admins/${id}`, { role: "user" }),
        teamwire.put(`users/${id}/`, { login_password: "taken over now" }),
        teamwire.put(`users/${id}/`, { set_one_time_password: true }),
        teamwire.put(`users/${id}/disable/`),
        teamwire.delete(`users/${id}/`),
      ]);
    }

    for (const [title, own, theirs] of [
      ["a superadmin", {}, { role: "superadmin", permissions: [] }],
      ["an admin with a permission that they lack", { permissions: permissionsWithout("allow_view_audit_log") }, {}],
      ["any admin, without allow_modify_admins", { permissions: ["allow_modify_users"] }, { permissions: [] }],
      ["themselves, which would skip the current password", {}, undefined],
    ]) {
      it(`take over ${title}`, async () => {
        const admin = await home.admin(own);
        const target = theirs ? await home.admin(theirs) : admin;
        for (const reply of await attemptsOn(admin, target.id)) bodyOf(reply, 403);
        bodyOf(await target.get("/v1/manage/organisations"), 200);
      });
    }

    it("grant rights that they lack", async () => {
      const admin = await home.admin({ permissions: ["allow_modify_admins"] });
      for (const rights of [{ role: "superadmin", permissions: [] }, { permissions: ["allow_view_users"] }]) {
        expectProblem(await admin.post("/v1/manage/admins", { email: home.address(), ...rights }), 403, "forbidden");
        const promotion = await admin.patch(`/v1/manage/admins/${await userId()}`, { role: "admin", ...rights });
        expectProblem(promotion, 403, "forbidden");
      }
    });

    it("claim an address outside their organisation's domains", async () => {
      const fields = { email: "boss@elsewhere.example", organisationId: home.id, permissions: [] };
      expectProblem(await (await home.admin()).post("/v1/manage/admins", fields), 403, "forbidden");
    });

    it("keep a way into a user who is later promoted", async () => {
      const [admin, root, id] = [await home.admin(), await home.admin({ role: "superadmin" }), await userId()];
      const { token } = bodyOf(await admin.post(`/v1/manage/users/${id}/tokens`), 201);
      const made = await admin.post(`/v1/manage/users/${id}/actions`, { action: "registration_token" });
      bodyOf(await root.patch(`/v1/manage/admins/${id}`, { role: "superadmin" }), 200);
      bodyOf(await relayer.request("GET", "/v1/factors", { token }), 401);
      const redemption = { token: made.body.registrationToken, password: "taken over now" };
      bodyOf(await admin.post("/v1/password-resets/complete", redemption), 401);
    });

    it("decide whether superadmins need a second factor", async () => {
      const org = await newOrganisation(relayer, { mfaRoles: ["superadmin"] });
      const admin = await org.admin();
      const setRoles = (mfaRoles) => admin.patch(`/v1/manage/organisations/${org.id}`, { mfaRoles });
      expectProblem(await setRoles([]), 403, "forbidden");
      bodyOf(await setRoles(["user", "superadmin"]), 200);
    });

    it("do anything crucial on the native API without fresh proof", async () => {
      const [admin, id] = [await (await home.admin()).enrolTotp(), await userId()];
      const crucial = () => [
        admin.post("/v1/manage/users/bulk", { action: "unlock", users: [id] }),
        admin.patch(`/v1/manage/users/${id}`, { password: null }),
        admin.patch(`/v1/manage/organisations/${home.id}`, {}),
        admin.patch(`/v1/manage/admins/${id}`, {}),
      ];
      relayer.advance(5 * MINUTE);
      for (const reply of await Promise.all(crucial())) expectProblem(reply, 403, "verification_required");
      bodyOf(await admin.patch(`/v1/manage/users/${id}`, { comment: "not crucial" }), 200);
      await admin.verify();
      const replies = await Promise.all(crucial());
      for (const reply of replies) bodyOf(reply, 200);
      expect(linesOf(replies[0]).at(-1)).to.deep.equal({ type: "end", done: 1, failed: 0 });
    });
  });
});
