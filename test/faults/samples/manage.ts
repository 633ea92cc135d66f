import { base64, newOrganisation, usersCsv } from "../../support/admin";
import { bodyOf } from "../../support/http";
import { PASSWORD } from "../../support/user";
import { sentBy } from "./people";

const byAdmin = (parts) => sentBy("admin", (admin, people) => parts(people, admin));
const aboutUser = (parts = () => ({})) =>
  byAdmin(async (people) => ({ params: { id: (await people.member()).id }, ...parts(people) }));
const newGroup = async ({ name }, admin) => bodyOf(await admin.post("/v1/manage/groups", { title: name() }), 201).id;

const page = (people, before) => ({ limit: "5", before, organisationId: people.organisation.id });
const filter = async (people, admin) => ({
  search: "nobody",
  organisationId: people.organisation.id,
  groupId: await newGroup(people, admin),
  state: "enabled",
  origin: "Native",
});
const person = { firstName: "Zoë", lastName: "Example", comment: "New", origin: "LDAP", originId: "cn=zoe" };
const rights = ({ relayer }) => ({ role: "admin", permissions: ["allow_modify_users"], mobile: relayer.newPhone() });
const organisation = ({ name }) => ({
  name: "Example",
  domains: [`${name()}.example`],
  licenses: 5,
  disabled: false,
  passwordPolicy: { minLength: 9, expirationDays: 30, maxFailedAttempts: 3 },
  mfaRoles: ["admin"],
  onboarding: true,
});

const membership = (joined) =>
  byAdmin(async (people, admin) => {
    const params = { id: await newGroup(people, admin), userId: (await people.member()).id };
    if (joined) await admin.put(`/v1/manage/groups/${params.id}/members/${params.userId}`);
    return { params };
  });

export const manageSamples = {
  "GET /manage/users": byAdmin(async (people, admin) => ({
    query: { ...page(people, admin.id), ...(await filter(people, admin)) },
  })),
  "GET /manage/users/export": byAdmin(async (people, admin) => ({ query: await filter(people, admin) })),
  "POST /manage/users": byAdmin((people) => ({
    body: { email: people.organisation.address(), ...person, sendMail: true },
  })),
  "GET /manage/users/:id": aboutUser(),
  "PATCH /manage/users/:id": [
    aboutUser((people) => ({ body: { ...person, origin: "Native", organisationId: people.organisation.id } })),
    aboutUser(() => ({ body: { password: PASSWORD, oneTimePassword: false } })),
  ],
  "POST /manage/users/:id/actions": aboutUser(() => ({ body: { action: "disable" } })),
  "POST /manage/users/:id/enrolment-tokens": aboutUser(),
  "POST /manage/users/:id/tokens": aboutUser(),
  "GET /manage/users/:id/tokens": aboutUser(),
  "DELETE /manage/users/:id/tokens/:tokenId": byAdmin(async (people) => {
    const { account, session } = await people.platformToken(await people.member());
    return { params: { id: account.id, tokenId: session.id } };
  }),
  "POST /manage/users/bulk": byAdmin(async (people) => ({
    body: { action: "unlock", users: [(await people.member()).id] },
  })),
  "POST /manage/users/import": byAdmin((people) => ({
    body: { file: base64(usersCsv([`${people.organisation.address()},Zoë,Example,Sales`])), sendMail: true },
  })),

  "POST /manage/users/import/preview": byAdmin((people) => ({
    body: { file: base64(usersCsv([`${people.organisation.address()},Zoë,Example,Sales`])), encoding: "utf-8" },
  })),

  "GET /manage/groups": byAdmin(async (people, admin) => ({ query: page(people, await newGroup(people, admin)) })),
  "POST /manage/groups": byAdmin((people) => ({
    body: { title: people.name(), organisationId: people.organisation.id },
  })),
  "PATCH /manage/groups/:id": byAdmin(async (people, admin) => ({
    params: { id: await newGroup(people, admin) },
    body: { title: people.name() },
  })),
  "DELETE /manage/groups/:id": byAdmin(async (people, admin) => ({ params: { id: await newGroup(people, admin) } })),
  "PUT /manage/groups/:id/members/:userId": membership(false),
  "DELETE /manage/groups/:id/members/:userId": membership(true),

  "GET /manage/organisations": byAdmin(() => ({ query: { limit: "5", before: "1000" } })),
  "POST /manage/organisations": byAdmin((people) => ({ body: organisation(people) })),
  "GET /manage/organisations/:id": byAdmin((people) => ({ params: { id: people.organisation.id } })),
  "PATCH /manage/organisations/:id": byAdmin(async (people) => ({
    params: { id: (await newOrganisation(people.relayer)).id },
    body: organisation(people),
  })),
  "GET /manage/admins": byAdmin((people, admin) => ({ query: page(people, admin.id) })),
  "POST /manage/admins": byAdmin((people) => ({
    body: {
      email: people.organisation.address(),
      firstName: "Zoë",
      organisationId: people.organisation.id,
      ...rights(people),
    },
  })),
  "PATCH /manage/admins/:id": aboutUser((people) => ({ body: rights(people) })),
  "GET /manage/audit-log": byAdmin((people, admin) => ({
    query: { ...page(people, "1000"), accountId: admin.id, action: "user.invited" },
  })),
};
