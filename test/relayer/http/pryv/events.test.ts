import { expect } from "chai";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../../../support/database";
import { bodyOf } from "../../../support/http";
import { expectPryvError, pryvUser, stream, tryRegister } from "../../../support/pryv";
import { useRelayer } from "../../../support/relayer";

const other = [stream("diary", { children: [stream("health")] }), stream("work")];
const note = (fields = {}) => ({ streamIds: [":system:diary"], type: "note/txt", content: "Hello", ...fields });
const create = async (user, fields?) => bodyOf(await user.post("events", note(fields)), 201).event;
const batch = async (user, calls) => bodyOf(await user.post("", calls), 200).results;

describe("Pryv events", () => {
  const account = [stream("badge", { isUnique: true, isIndexed: true })];
  const relayer = useRelayer({ config: { custom: { systemStreams: { account, other } } } });

  it("creates, reads, updates, trashes and deletes an event", async () => {
    const user = await pryvUser(relayer);
    const [now, { id: by }] = [relayer.now / 1000, bodyOf(await user.get("access-info"), 200)];
    const given = { content: "'; -- \u0000 \ud800 é", description: "First", clientData: { a: 1, b: 2 } };
    const event = await create(user, given);
    const stamps = { time: now, created: now, createdBy: by, modified: now, modifiedBy: by };
    expect(event).to.deep.equal({ id: event.id, ...note(given), ...stamps });
    const path = `events/${event.id}`;
    expect(bodyOf(await user.get(path), 200).event).to.deep.equal(event);

    relayer.advance(1500);
    const changes = { streamIds: [":system:work"], time: 0.25, clientData: { a: null, c: 3 } };
    const updated = { ...event, ...changes, clientData: { b: 2, c: 3 }, modified: now + 1.5 };
    expect(bodyOf(await user.put(path, changes), 200).event).to.deep.equal(updated);
    expect(await user.events("streams=:system:work")).to.deep.equal([updated]);
    expect(await user.events("streams=:system:diary")).to.deep.equal([]);

    expect(bodyOf(await user.delete(path), 200).event.trashed).to.equal(true);
    expect(await user.events("streams=:system:work")).to.deep.equal([]);
    expect(await user.events("state=trashed")).to.deep.equal([{ ...updated, trashed: true }]);
    expect(bodyOf(await user.delete(path), 200).eventDeletion).to.deep.equal({ id: event.id });
    expectPryvError(await user.get(path), 404, "unknown-resource");
  });

  it("keeps each user's events from the others", async () => {
    const [owner, stranger] = [await pryvUser(relayer), await pryvUser(relayer)];
    const path = `events/${(await create(owner)).id}`;
    for (const reply of [await stranger.get(path), await stranger.put(path, {}), await stranger.delete(path)]) {
      expectPryvError(reply, 404, "unknown-resource");
    }
    expect(await stranger.events("streams=:system:diary")).to.deep.equal([]);
  });

  it("checks content against its type, and passes unknown types", async () => {
    const user = await pryvUser(relayer);
    const { id } = await create(user, { type: "un/known", content: { any: ["thing"] } });
    const head = '{"streamIds":[":system:diary"],"type":"a/b","content":';
    for (const [reply, fault] of [
      [await user.post("events", note({ type: "mass/kg" })), "mass/kg: content must be number"],
      [await user.put(`events/${id}`, { type: "note/txt" }), "note/txt: content must be string"],
      [await user.post("events", note({ type: "Note" })), "class/format"],
      [await user.post("events", note({ streamIds: [] })), "streamIds"],
      [await user.post("events", note({ contnet: 1 })), "contnet"],
      [await user.post("events", `${head}1e999}`), "out of range"],
      [await user.post("events", `${head}${"[".repeat(50_000)}${"]".repeat(50_000)}}`), "nested"],
    ]) {
      expect(expectPryvError(reply, 400, "invalid-parameters-format").message).to.contain(fault);
    }
    expectPryvError(await user.post("events", note({ streamIds: ["none"] })), 400, "unknown-referenced-resource");
    expectPryvError(await user.put(`events/${id}`, { streamIds: [":system:badge"] }), 400, "invalid-operation");
  });

  it("filters by stream, type and time", async () => {
    const user = await pryvUser(relayer);
    await create(user, { time: 1 });
    await create(user, { time: 2, streamIds: [":system:health"], type: "mass/kg", content: 70 });
    await create(user, { time: 3, streamIds: [":system:health", ":system:work"], type: "mass/g", content: 5 });
    for (const [query, times] of Object.entries({
      "streams=:system:diary": [3, 2, 1],
      "streams=:system:health&streams=:system:work&sortAscending=true": [2, 3],
      'streams=[":system:work"]': [3],
      "streams[]=:system:work": [3],
      "types=mass/*": [3, 2],
      "types=note/txt&types=mass/g": [3, 1],
      "fromTime=1.5&toTime=3": [3, 2],
    })) {
      const events = await user.events(query);
      expect(events.map(({ time }) => time)).to.deep.equal(times, query);
    }
    for (const query of ["limit=-1", "limit=1001", "skip=x", "fromTime=", "sortAscending=maybe", "modifiedSince=1"]) {
      expectPryvError(await user.get(`events?${query}`), 400, "invalid-parameters-format");
    }
  });

  it("pages through fields and ordinary events as one list, 20 at a time", async () => {
    const user = await pryvUser(relayer);
    const times = Array.from({ length: 24 }, (_, index) => relayer.now / 1000 + Math.floor(index / 2) - 6);
    await batch(
      user,
      times.map((time) => ({ method: "events.create", params: note({ time }) })),
    );
    expect(await user.events()).to.have.length(20);
    for (const order of ["sortAscending=true", "sortAscending=false"]) {
      const all = await user.events(`${order}&limit=100`);
      expect(all).to.have.length(27);
      for (let skip = 0; skip < 30; skip++) {
        expect(await user.events(`${order}&limit=4&skip=${skip}`)).to.deep.equal(all.slice(skip, skip + 4));
      }
    }
  });

  it("runs a batch in order, and goes on past a call that fails", async () => {
    const user = await pryvUser(relayer);
    expect(await batch(user, [])).to.deep.equal([]);
    const results = await batch(user, [
      { method: "events.create", params: note() },
      { method: "events.create", params: note({ content: 1 }) },
      { method: "constructor" },
      null,
      { method: "events.get", params: { streams: [":system:diary"] } },
      { method: "streams.get" },
    ]);
    const failures = results.slice(1, 4).map(({ error }) => error.id);
    expect(failures).to.deep.equal(["invalid-parameters-format", "invalid-method", "invalid-parameters-format"]);
    expect(results[4].events).to.deep.equal([results[0].event]);
    expect(results[5].streams.map(({ id }) => id)).to.deep.equal([":_system:account", ":system:diary", ":system:work"]);
    expectPryvError(await user.post("", {}), 400, "invalid-parameters-format");
  });

  it("stops serving a batch whose token has ended", async () => {
    const user = await pryvUser(relayer);
    const { id } = bodyOf(await user.get("access-info"), 200);
    const [, after] = await batch(user, [{ method: "accesses.delete", params: { id } }, { method: "events.get" }]);
    expect(after.error.id).to.equal("invalid-access-token");
  });

  it("counts what is stored, and erases it with the account", async () => {
    const { db } = relayer.services;
    const tables = ["accountFields", "events", "eventStreams"];
    const sizes = () =>
      Promise.all(tables.map(async (name) => (await db.selectFrom(name).selectAll().execute()).length));
    const before = await sizes();
    const fields = { username: "short-lived", badge: "only one" };
    const user = await pryvUser(relayer, fields);
    const documents = (await user.fields())[":_system:dbDocuments"];
    await create(user);
    expect((await user.fields())[":_system:dbDocuments"]).to.equal(documents + 1);

    bodyOf(await user.native().delete("/v1/account"), 204);
    expect(await sizes()).to.deep.equal(before);
    await pryvUser(relayer, fields);
  });
});

describe("limits on Pryv events", () => {
  const limits = { eventsPerAccount: 3, eventBytesPerAccount: 1000, callsPerBatch: 5, batchReplyBytes: 1000 };
  const relayer = useRelayer({ config: { limits, custom: { systemStreams: { other } } } });

  it("holds the number of events, also for parallel requests, until one is deleted", async () => {
    const user = await pryvUser(relayer);
    const replies = await Promise.all(Array.from({ length: 8 }, () => user.post("events", note())));
    const [made, refused] = [201, 400].map((wanted) => replies.filter(({ status }) => status === wanted));
    expect([made.length, refused.length]).to.deep.equal([3, 5]);
    expect(refused[0].body.error.message).to.contain("limits.eventsPerAccount");
    const path = `events/${made[0].body.event.id}`;
    expect(bodyOf(await user.delete(path), 200)).to.have.property("event");
    expect(bodyOf(await user.delete(path), 200)).to.have.property("eventDeletion");
    await create(user);
  });

  it("holds their size, and keeps an event whose update is refused", async () => {
    const user = await pryvUser(relayer);
    const event = await create(user, { content: "x".repeat(900) });
    const path = `events/${event.id}`;
    for (const reply of [await user.put(path, { content: "é".repeat(900) }), await user.post("events", event)]) {
      expect(expectPryvError(reply, 400, "invalid-operation").message).to.contain("limits.eventBytesPerAccount");
    }
    expect(bodyOf(await user.get(path), 200).event).to.deep.equal(event);
  });

  it("holds the calls and the reply of a batch", async () => {
    const user = await pryvUser(relayer);
    const calls = (length) => Array.from({ length }, () => ({ method: "events.get" }));
    expect(expectPryvError(await user.post("", calls(6)), 413, "payload-too-large").message).to.contain(
      "callsPerBatch",
    );
    const results = await batch(user, calls(5));
    expect(results[0].events).to.have.length(3);
    expect(results[4].error.message).to.contain("limits.batchReplyBytes");
  });
});

describe("Pryv events with an operator's catalogue", () => {
  const SLOW_PATTERN = "^(a+)+$";
  const SLOW_TEXT = `${"a".repeat(60)}!`;
  const catalogue = { version: "1", types: { "word/a": { pattern: SLOW_PATTERN }, "odd/one": { required: [] } } };
  let folder;
  const relayer = useRelayer({
    config() {
      folder = temporaryFolder();
      writeFileSync(join(folder.path, "flat.json"), JSON.stringify(catalogue));
      return {
        service: { eventTypes: join(folder.path, "flat.json") },
        custom: { systemStreams: { account: [stream("word", { regexValidation: SLOW_PATTERN })], other } },
        limits: { slowCheckMillisecondsPerMinute: 10 },
      };
    },
  });
  after(() => folder.remove());
  const expectTooSlow = (reply) =>
    expect(expectPryvError(reply, 400, "invalid-parameters-format").message).to.contain("limits.checkMilliseconds");

  it("serves it, applies it in place of the built-in one, and warns of its slips", async () => {
    expect(bodyOf(await relayer.request("GET", "/pryv/reg/event-types/flat.json"), 200)).to.deep.equal(catalogue);
    const user = await pryvUser(relayer);
    await create(user, { type: "mass/kg" });
    await create(user, { type: "word/a", content: "aaa" });
    expectPryvError(await user.post("events", note({ type: "word/a" })), 400, "invalid-parameters-format");
    expect(relayer.logLines.join()).to.contain("odd/one has a malformed schema");
  });

  it("interrupts a pattern that would not end, and turns its sender away for a minute", async () => {
    const [user, bystander] = [await pryvUser(relayer), await pryvUser(relayer)];
    expectTooSlow(await user.post("events", note({ type: "word/a", content: SLOW_TEXT })));
    expectPryvError(await user.put("events/:system:word", { content: "a" }), 429, "too-many-requests");
    bodyOf(await bystander.put("events/:system:word", { content: "a" }), 200);
    relayer.advance(60_000);
    expectTooSlow(await user.put("events/:system:word", { content: SLOW_TEXT }));
  });

  it("does the same at registration, by IP address", async () => {
    await relayer.restart({ limits: { requestsPerMinutePerIp: 600 } });
    expectTooSlow(await tryRegister(relayer, { word: SLOW_TEXT }));
    expectPryvError(await tryRegister(relayer, { word: SLOW_TEXT }), 429, "too-many-requests");
  });

  it("does not start without it", async () => {
    const error = await relayer.restart({ service: { eventTypes: join(folder.path, "none.json") } }).catch(String);
    expect(error).to.match(/^SetupError: service\.eventTypes: Cannot read .*none\.json/);
  });
});
