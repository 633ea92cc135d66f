import { bodyOf } from "../../support/http";
import { APP_ID, stream } from "../../support/pryv";
import { PASSWORD } from "../../support/user";
import { sentBy } from "./people";

export const ADMIN_KEY = "the-key-of-the-system-routes";

export const pryvConfig = {
  auth: { adminAccessKey: ADMIN_KEY },
  custom: {
    systemStreams: {
      account: [stream("insurance", { isIndexed: true, isUnique: true, regexValidation: "^[^!]*$" })],
      other: [stream("diary", { type: "note/txt" })],
    },
  },
};

/** On the user's own path, with their personal token. */
function personal(parts = () => ({}), who = "member") {
  const onOwnPath = async (user, people) => {
    const { params, ...rest } = await parts(user, people);
    return { params: { username: user.username, ...params }, ...rest };
  };
  return sentBy(who, onOwnPath, ({ token }) => ({ authorization: token }));
}

const system = (parts = () => ({}), who = "member") =>
  personal((user) => ({ headers: { authorization: ADMIN_KEY }, ...parts(user) }), who);
const pending = (who, body) =>
  personal(
    async (user, people) => ({ headers: { authorization: await people.pendingToken(user, "pryv") }, body: body(user) }),
    who,
  );

const registration = ({ name }) => ({
  body: {
    ...{ username: name(), password: PASSWORD, appId: APP_ID, email: `${name()}@example.com` },
    ...{ language: "en", invitationToken: "enjoy", referer: "friend", insurance: name() },
  },
});
const activation = ({ relayer }) => ({ phone: relayer.newPhone(), message: "Your code: {{ code }}" });
const note = {
  ...{ streamIds: [":system:diary"], type: "note/txt", content: "Slept well", time: 1.5, duration: 2 },
  ...{ description: "Morning", clientData: { mood: "good" }, trashed: false },
};
const ownEvent = async (user) => ({ id: bodyOf(await user.post(`/pryv/${user.username}/events`, note), 201).event.id });

export const pryvSamples = {
  "GET /:username/service/info": () => ({ params: { username: "reg" } }),
  "GET /reg/event-types/flat.json": () => ({}),
  "GET /reg/hostings": () => ({}),
  "POST /reg/:username/server": personal(),
  "GET /system/admin/users": system(() => ({
    query: { skip: "1", limit: "5", insurance: "none", email: "a@example.com", language: "en" },
  })),
  "GET /reg/admin/users/:username": system(),
  "DELETE /system/users/:username/mfa": system(undefined, "enrolled"),

  "POST /users": registration,
  "POST /reg/users": (people) => ({ body: { username: people.name(), password: PASSWORD, appId: APP_ID } }),
  "POST /:username/auth/login": personal(({ username }) => ({
    headers: { referer: "http://localhost/app" },
    body: { username, password: PASSWORD, appId: APP_ID },
  })),
  "POST /:username/auth/logout": personal(),

  "POST /:username/account/change-password": personal(() => ({
    body: { oldPassword: PASSWORD, newPassword: `another ${PASSWORD}` },
  })),
  "POST /:username/account/request-password-reset": personal(() => ({ body: { appId: APP_ID } })),
  "POST /:username/account/reset-password": personal(async (user, people) => ({
    body: { appId: APP_ID, resetToken: await people.ticket(user, "password_reset"), newPassword: PASSWORD },
  })),

  "POST /:username/mfa/activate": personal((user) => ({ body: activation(user) })),
  "POST /:username/mfa/confirm": personal(async (user) => {
    const { mfaToken } = bodyOf(await user.post(`/pryv/${user.username}/mfa/activate`, activation(user)), 302);
    return { headers: { authorization: mfaToken }, body: { code: user.relayer.sms.lastCode() } };
  }),
  "POST /:username/mfa/challenge": pending("texted", () => ({})),
  "POST /:username/mfa/verify": pending("enrolled", (user) => ({ code: user.nextCode() })),
  "POST /:username/mfa/deactivate": personal(undefined, "enrolled"),
  "POST /:username/mfa/recover": personal(
    ({ username, backupCodes }) => ({ body: { username, password: PASSWORD, recoveryCode: backupCodes[0] } }),
    "enrolled",
  ),

  "GET /:username/access-info": personal(({ token }) => ({ headers: { authorization: "" }, query: { auth: token } })),
  "GET /:username/streams": personal(() => ({ query: { parentId: ":_system:account" } })),
  "GET /:username/events": personal(async (user) => {
    await ownEvent(user);
    const range = { fromTime: "0", toTime: "9", skip: "0", limit: "5", sortAscending: "true", state: "all" };
    return { query: { streams: ":system:diary", types: "note/*", ...range } };
  }),
  "POST /:username/events": [
    personal(() => ({ body: note })),
    personal((_user, { name }) => ({
      body: { streamIds: [":system:insurance"], type: "identifier/string", content: name() },
    })),
  ],
  "GET /:username/events/:id": personal(async (user) => ({ params: await ownEvent(user) })),
  "PUT /:username/events/:id": [
    personal(async (user) => ({ params: await ownEvent(user), body: note })),
    personal(() => ({ params: { id: ":_system:language" }, body: { content: "de" } })),
  ],
  "DELETE /:username/events/:id": personal(async (user) => ({ params: await ownEvent(user) })),
  "POST /:username": personal(async (user) => ({
    body: [
      { method: "events.get", params: { streams: [":system:diary"], fromTime: 0, limit: 5 } },
      { method: "events.update", params: { ...(await ownEvent(user)), update: { content: "Later" } } },
      { method: "accesses.delete", params: { id: "another" } },
    ],
  })),
};
