import { expect } from "chai";
import { bodyOf, expectProblem } from "../../../support/http";
import { APP_ID, expectPryvError, pryvUser, stream, tryRegister } from "../../../support/pryv";
import { useRelayer } from "../../../support/relayer";

const ADMIN_KEY = "a long key for the admin routes";
const unique = { isUnique: true, isIndexed: true };
const defining = (account) => ({ custom: { systemStreams: { account } } });
const admin = (relayer, path, method = "GET", key = ADMIN_KEY) =>
  relayer.request(method, `/pryv/${path}`, { headers: { authorization: key } });
const search = async (relayer, query) =>
  bodyOf(await admin(relayer, `system/admin/users?${query}`), 200).users.map(({ username }) => username);

describe("Pryv account fields", () => {
  const account = [
    stream("email", { type: "email/string", ...unique, regexValidation: "@example\\.com$" }),
    stream("policy", { ...unique, isShown: false, regexValidation: "^P\\d+$" }),
    stream("nickname", unique),
    stream("team", { isRequiredInValidation: true, isIndexed: true }),
    stream("joined", { isEditable: false }),
    stream("body", { children: [stream("weight", { type: "mass/kg", default: 0, isIndexed: true })] }),
    stream("place", { type: "position/wgs84", ...unique }),
  ];
  const relayer = useRelayer({ sms: true, config: { ...defining(account), auth: { adminAccessKey: ADMIN_KEY } } });
  const member = (fields = {}) => pryvUser(relayer, { team: "red", ...fields });
  const tryMember = (fields) => tryRegister(relayer, { team: "red", ...fields });

  it("shows each field as one event, with defaults, and a hidden one nowhere", async () => {
    const user = await member({ email: " Shown@Example.com", policy: "P1001", joined: "May", referer: "a-friend" });
    expect(await user.fields()).to.deep.equal({
      ":_system:language": "en",
      ":_system:dbDocuments": 8,
      ":_system:attachedFiles": 0,
      ":system:email": "shown@example.com",
      ":system:team": "red",
      ":system:joined": "May",
      ":system:weight": 0,
    });
    const { streams } = bodyOf(await user.get("streams?parentId=:system:body"), 200);
    expect(streams).to.deep.equal([{ id: ":system:weight", name: "weight", parentId: ":system:body", children: [] }]);

    for (const path of ["streams", "events?limit=100&state=all", "events?types=identifier/*"]) {
      expect((await user.get(path)).text).not.to.match(/policy|P1001|a-friend|appId/);
    }
    expectPryvError(await user.get("events?streams=:system:policy"), 400, "unknown-referenced-resource");
    expectPryvError(await user.get("events/:system:policy"), 404, "unknown-resource");
  });

  it("overwrites a field by creating or updating its event", async () => {
    const user = await member();
    const [created, { id: by }] = [relayer.now / 1000, bodyOf(await user.get("access-info"), 200)];
    relayer.advance(5000);
    const draft = { streamIds: [":system:weight"], type: "mass/kg", content: 70 };
    const { event } = bodyOf(await user.post("events", draft), 201);
    const stamps = { time: created + 5, created, createdBy: "system", modified: created + 5, modifiedBy: by };
    expect(event).to.deep.equal({ id: ":system:weight", ...draft, ...stamps });
    bodyOf(await user.put(`events/${encodeURIComponent(event.id)}`, { ...event, content: 71 }), 200);
    expect(await user.events("streams=:system:body")).to.deep.equal([{ ...event, content: 71 }]);
  });

  it("refuses to change what is not editable, or more than the content", async () => {
    const user = await member({ joined: "May" });
    const before = await user.fields();
    for (const id of [":system:joined", ":system:policy", ":_system:appId", ":_system:dbDocuments"]) {
      expectPryvError(await user.put(`events/${id}`, { content: "P1" }), 400, "invalid-operation");
      const draft = { streamIds: [id], type: "identifier/string", content: "P1" };
      expectPryvError(await user.post("events", draft), 400, "invalid-operation");
    }
    const moved = { streamIds: [":system:nickname"], content: "x" };
    expectPryvError(await user.put("events/:system:team", moved), 400, "invalid-operation");
    expectPryvError(await user.delete("events/:system:team"), 400, "invalid-operation");
    const retyped = { type: "note/txt", content: "x" };
    expectPryvError(await user.put("events/:system:team", retyped), 400, "invalid-parameters-format");
    expect(await user.fields()).to.deep.equal(before);
  });

  for (const [key, value, fault] of [
    ["team", undefined, "team is required"],
    ["team", "", "team is required"],
    ["email", "someone@example.org", "must match"],
    ["weight", "heavy", "must be number"],
    ["nickname", "x".repeat(5000), "limits.fieldBytes"],
  ]) {
    it(`refuses, at registration and later: ${fault}`, async () => {
      const update = await (await member()).put(`events/:system:${key}`, { content: value });
      for (const reply of [await tryMember({ [key]: value }), update]) {
        expect(expectPryvError(reply, 400, "invalid-parameters-format").message).to.contain(fault);
      }
    });
  }

  it("names every clashing field, and keeps nothing of a refused registration", async () => {
    const taken = { username: "the-first", email: "first@example.com", policy: "P2002" };
    await member({ ...taken, place: { latitude: 1, longitude: 2 } });
    const clash = async (fields) => expectPryvError(await tryMember(fields), 409, "item-already-exists").data;
    expect(await clash({ ...taken, email: "FIRST@example.com", nickname: "free" })).to.deep.equal(taken);
    expect(await clash({ username: "the-second", place: { longitude: 2, latitude: 1 } })).to.have.keys("place");
    await member({ username: "the-second", nickname: "free" });
  });

  it("frees a unique value when its owner changes it", async () => {
    const [one, other] = [await member({ nickname: "wanted" }), await member()];
    const take = (user, content) => user.put("events/:system:nickname", { content });
    const { data } = expectPryvError(await take(other, "wanted"), 409, "item-already-exists");
    expect(data).to.deep.equal({ nickname: "wanted" });
    bodyOf(await take(one, "wanted"), 200);
    bodyOf(await take(one, "unwanted"), 200);
    bodyOf(await take(other, "wanted"), 200);
  });

  function expectOneWinner(replies, data) {
    const losers = replies.filter(({ status }) => status > 201);
    expect(losers).to.have.length(replies.length - 1);
    for (const reply of losers) expect(expectPryvError(reply, 409, "item-already-exists").data).to.deep.equal(data);
  }

  for (const raced of [{ username: "raced-for" }, { email: "raced@example.com" }, { policy: "P3003" }]) {
    it(`gives ${Object.keys(raced)} to one of 12 racing registrations`, async () => {
      expectOneWinner(await Promise.all(Array.from({ length: 12 }, () => tryMember(raced))), raced);
    });
  }

  it("gives a value to one of 8 racing updates", async () => {
    const users = await Promise.all(Array.from({ length: 8 }, () => member()));
    for (const [key, content] of Object.entries({ nickname: "raced", email: "raced-again@example.com" })) {
      const replies = await Promise.all(users.map((user) => user.put(`events/:system:${key}`, { content })));
      expectOneWinner(replies, { [key]: content });
    }
  });

  it("shares the email address, with its rules, and the language with the native API", async () => {
    const user = await (await member({ email: "before@example.com" })).enrol();
    relayer.advance(3_600_000);
    bodyOf(await user.put("events/:system:email", { content: "After@example.com" }), 200);
    bodyOf(await user.put("events/:_system:language", { content: "fr" }), 200);
    const native = user.native();
    expect(bodyOf(await native.get("/v1/sessions/current"), 200).account).to.include({
      email: "after@example.com",
      language: "fr",
    });

    await native.verify(user.recoveryCodes[0]);
    expectProblem(await native.patch("/v1/account", { email: "last@example.org" }), 400, "invalid_request");
    bodyOf(await native.patch("/v1/account", { email: "last@example.com", language: "it" }), 200);
    expect(await user.fields()).to.include({ ":system:email": "last@example.com", ":_system:language": "it" });
  });

  it("caps changes of address, each of which mails whoever is named", async () => {
    const user = await member();
    const change = (index) => ({
      method: "events.update",
      params: { id: ":system:email", update: { content: `stranger${index}@example.com` } },
    });
    const { results } = bodyOf(await user.post("", [...Array(12).keys()].map(change)), 200);
    const refused = results.filter(({ error }) => error).map(({ error }) => error.id);
    expect(refused).to.deep.equal(["too-many-requests", "too-many-requests"]);
    expect(results.at(-1).error.message).to.contain("limits.emailChangesPerHour");
    expectProblem(await user.native().patch("/v1/account", { email: "stranger@example.com" }), 429, "rate_limited");
    relayer.advance(3_600_000);
    bodyOf(await user.put("events/:system:email", { content: "stranger@example.com" }), 200);
  });

  describe("admin routes", () => {
    it("show and search the indexed fields, the hidden ones too", async () => {
      const fields = { username: "searched", email: "searched@example.com", policy: "P4004", team: "blue", weight: 61 };
      await member({ ...fields, joined: "May" });
      await member({ username: "team-mate", team: "blue" });
      const entry = { ...fields, language: "en", appId: APP_ID };
      expect(bodyOf(await admin(relayer, "system/admin/users?policy=P4004"), 200).users).to.deep.equal([entry]);
      const { meta: _meta, ...described } = bodyOf(await admin(relayer, "reg/admin/users/searched"), 200);
      expect(described).to.deep.equal(entry);

      for (const query of ["email=Searched@example.com", "username=searched", "team=blue&weight=61"]) {
        expect(await search(relayer, query)).to.deep.equal(["searched"]);
      }
      expect(await search(relayer, "team=blue&weight=0")).to.deep.equal(["team-mate"]);
      expect(await search(relayer, "team=blue&skip=1")).to.deep.equal(["team-mate"]);
      expect(await search(relayer, "team=%25")).to.deep.equal([]);
      expect(bodyOf(await admin(relayer, "system/admin/users?team=blue&limit=1"), 200).hasMore).to.equal(true);
      for (const query of ["joined=May", "passwordHash=x", "limit=201", "team=a&team=b"]) {
        expectPryvError(await admin(relayer, `system/admin/users?${query}`), 400, "invalid-parameters-format");
      }
      expectPryvError(await admin(relayer, "reg/admin/users/nobody-here"), 404, "unknown-resource");
    });

    it("reset a user's factors, and exist only for the holder of the key", async () => {
      const user = await (await member()).enrol();
      const reset = `system/users/${user.username}/mfa`;
      const routes = [["system/admin/users"], [`reg/admin/users/${user.username}`], [reset, "DELETE"]];
      async function expectHidden(key) {
        for (const [path, method = "GET"] of routes) {
          expectPryvError(await admin(relayer, path, method, key), 404, "unknown-resource");
        }
      }
      for (const key of ["", "wrong", user.token]) await expectHidden(key);
      await user.mfaToken();

      bodyOf(await admin(relayer, reset, "DELETE"), 204);
      expect(bodyOf(await user.tryLogin(), 200)).to.have.property("token");
      await relayer.restart({ auth: { adminAccessKey: "" } });
      for (const key of ["", ADMIN_KEY]) await expectHidden(key);
    });
  });
});

describe("Pryv account fields whose definitions change", () => {
  const relayer = useRelayer({ config: { auth: { adminAccessKey: ADMIN_KEY } } });
  const define = (...account) => relayer.restart(defining(account));

  it("keeps the value of a field that is removed, and shows it when the field returns", async () => {
    await define(stream("colour"));
    const user = await pryvUser(relayer, { colour: "teal", email: "kept@example.com" });
    expect(await user.fields()).not.to.have.property(":system:email");
    await define();
    expect(await user.fields()).not.to.have.property(":system:colour");
    await define(stream("colour", { type: "mass/kg", regexValidation: "^\\d+$" }), stream("email"));
    expect(await user.fields()).to.include({ ":system:colour": "teal", ":system:email": "kept@example.com" });
  });

  it("applies isIndexed and isUnique to earlier values, and lets earlier duplicates be", async () => {
    await define(stream("desk"));
    const users = [await pryvUser(relayer, { desk: "7" }), await pryvUser(relayer, { desk: "7" })];
    await define(stream("desk", unique));
    expect(await search(relayer, "desk=7")).to.deep.equal(users.map(({ username }) => username));
    expectPryvError(await tryRegister(relayer, { desk: "7" }), 409, "item-already-exists");

    await pryvUser(relayer, { desk: "8" });
    await define(stream("desk"));
    await pryvUser(relayer, { desk: "8" });
  });

  it("gives earlier accounts a new field's default, and asks nothing of them", async () => {
    await define(stream("plan", { default: "free" }));
    const user = await pryvUser(relayer);
    const tier = stream("tier", { default: "basic", isIndexed: true });
    await define(stream("plan", { default: "trial" }), tier, stream("badge", { isRequiredInValidation: true }));
    expect(await (await user.logIn()).fields()).to.include({ ":system:plan": "free", ":system:tier": "basic" });
    expect(await search(relayer, "tier=basic")).to.include(user.username);
  });

  it("keeps an address that is not editable from changing on the native API", async () => {
    await define(stream("email", { isEditable: false }));
    const user = await pryvUser(relayer, { email: "fixed@example.com" });
    expectProblem(await user.native().patch("/v1/account", { email: "moved@example.com" }), 409, "conflict");
    bodyOf(await user.native().patch("/v1/account", { email: "fixed@example.com", language: "de" }), 200);
    const outsider = await relayer.passwordUser();
    bodyOf(await outsider.patch("/v1/account", { email: "moved@example.com" }), 200);
  });

  it("does not start with a default that its own field refuses", async () => {
    for (const rules of [{ type: "mass/kg" }, { regexValidation: "^\\d+$" }]) {
      const error = await define(stream("size", { default: "big", ...rules })).catch(String);
      expect(error).to.contain('SetupError: custom.systemStreams: stream "size": its default is refused');
    }
  });
});
