import { expect } from "chai";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { buildEventTypes } from "../../../../relayer/core/streams/event-types/build";
import { Catalogue } from "../../../../relayer/core/streams/event-types/catalogue";
import { definitionsIn, loadEventTypes } from "../../../../relayer/core/streams/event-types/load";
import { parseJson } from "../../../../relayer/core/streams/event-types/read-json";
import { casesFromBatch, runCases } from "../../../../relayer/core/streams/event-types/validation-cases";

const file = (source, document) => ({ source, document });
const catalogueOf = (types) => new Catalogue(definitionsIn({ types }, "flat.json"));
const failureOf = (promise) => promise.then(() => expect.fail("it loaded"), String);

describe("event types", () => {
  describe("build", () => {
    const pace = {
      description: "Time over a distance.",
      extras: { name: { fr: "Allure" } },
      formats: { "min-km": { type: "number", extras: { symbol: "′/km" } }, label: { type: "string" } },
    };
    const flag = { formats: { set: { type: "boolean" } } };

    it("moves the extras out of the schemas, and passes sets through", () => {
      const sets = { running: { types: { pace: ["min-km"] } } };
      const { files } = buildEventTypes([file("a.json", { pace, flag })], [file("sets.json", { sets })], "2.1.0");
      const types = {
        "pace/min-km": { type: "number" },
        "pace/label": { type: "string" },
        "flag/set": flag.formats.set,
      };

      expect(files["flat.min.json"]).to.deep.equal({ version: "2.1.0", types });
      expect(files["flat.json"]).to.deep.equal({
        version: "2.1.0",
        types,
        extras: { "pace/min-km": { symbol: "′/km" } },
        classes: { pace: { description: pace.description, extras: pace.extras }, flag: {} },
        sets,
      });
      expect(files["event-types.json"]).to.deep.equal({
        version: "2.1.0",
        classes: {
          pace: { description: pace.description, formats: { "min-km": { type: "number" }, label: { type: "string" } } },
          flag,
        },
        extras: { pace: { name: { fr: "Allure" }, formats: { "min-km": { symbol: "′/km" } } } },
        sets,
      });
    });

    it("joins a class that is spread over two files", () => {
      const more = { flag: { formats: { count: { type: "integer" } } } };
      const { files } = buildEventTypes([file("a.json", { flag }), file("b.json", more)]);
      expect(files["flat.json"].types).to.have.keys("flag/set", "flag/count");
    });

    for (const [mistake, document, message] of [
      ["a type defined twice", { flag }, "b.json: flag/set is already defined in a.json"],
      ["a class without formats", { pace: {} }, "b.json: pace.formats: must be an object of formats"],
      ["a capital in a name", { Pace: flag }, "b.json: Pace/set may hold only lower-case"],
      ["an unknown JSON type", { x: { formats: { y: { type: "numbr" } } } }, "b.json: x/y has an invalid schema"],
      ["a broken pattern", { x: { formats: { y: { pattern: "(" } } } }, "b.json: x/y has an invalid schema"],
      ["a dangling reference", { x: { formats: { y: { $ref: "#/no" } } } }, "b.json: x/y has an invalid schema"],
    ]) {
      it(`names the file and the type of ${mistake}`, () => {
        expect(() => buildEventTypes([file("a.json", { flag }), file("b.json", document)])).to.throw(message);
      });
    }
  });

  describe("catalogue", () => {
    it("reads schemas as draft 4, with keywords of their own", () => {
      const catalogue = catalogueOf({ "a/b": { type: "number", minimum: 0, exclusiveMinimum: true, symbol: "b" } });
      expect(catalogue.faultIn("a/b", 1)).to.equal(undefined);
      expect(catalogue.faultIn("a/b", 0)).to.equal("content must be > 0");
      expect(catalogue.faultIn("a/b", "1")).to.equal("content must be number");
      expect(catalogue.faultIn("a/b", undefined)).to.equal("content must be number");
      expect(catalogue.faultIn("un/known", "anything")).to.equal(undefined);
      expect(catalogue.warnings).to.deep.equal([]);
    });

    it("warns of a slip, and still applies the rest of the schema", () => {
      const catalogue = catalogueOf({
        "a/quoted": { type: "object", additionalProperties: "true", required: ["id"] },
        "a/misplaced": { type: "object", properties: { id: { type: "string" }, required: ["id"] } },
        "b/*": { type: "object", required: [] },
      });
      expect(catalogue.malformed).to.deep.equal(["a/quoted", "a/misplaced", "b/*"]);
      expect(catalogue.warnings[0]).to.equal(
        "flat.json: a/quoted has a malformed schema; ignoring /additionalProperties",
      );
      expect(catalogue.faultIn("a/quoted", {})).to.equal("content must have required property 'id'");
      expect(catalogue.faultIn("a/misplaced", { id: 1 })).to.equal("content/id must be string");
      expect(catalogue.faultIn("b/any", 1)).to.equal("content must be object");
    });

    it("gives a verdict at once, even for a schema marked $async", () => {
      expect(catalogueOf({ "a/b": { $async: true, type: "number" } }).faultIn("a/b", "")).to.contain("number");
    });
  });

  describe("loading", () => {
    const flat = JSON.stringify({ version: "1", types: { "a/b": { type: "number" } } });
    let folder, server, origin;

    before(async () => {
      folder = mkdtempSync(join(tmpdir(), "only2fa-"));
      writeFileSync(join(folder, "flat.json"), flat);
      writeFileSync(join(folder, "other.json"), "{}");
      server = createServer((req, res) =>
        res.writeHead(req.url === "/gone" ? 404 : 200).end(req.url === "/flat" ? flat : "<html>"),
      );
      await once(server.listen(0, "127.0.0.1"), "listening");
      origin = `http://127.0.0.1:${server.address().port}`;
    });
    after(() => {
      server.close();
      rmSync(folder, { recursive: true });
    });

    it("falls back to a built-in catalogue without slips", async () => {
      const { catalogue } = await loadEventTypes("");
      expect(catalogue.faultIn("mass/kg", "heavy")).to.equal("content must be number");
      expect(catalogue.warnings).to.deep.equal([]);
    });

    it("takes a path, a file URL or a web address", async () => {
      const path = join(folder, "flat.json");
      for (const location of [path, pathToFileURL(path).href, `${origin}/flat`]) {
        expect((await loadEventTypes(location)).catalogue.faultIn("a/b", "")).to.equal("content must be number");
      }
    });

    it("says why a catalogue cannot be loaded", async () => {
      expect(await failureOf(loadEventTypes(join(folder, "none.json")))).to.match(/SetupError: Cannot read .*none/);
      expect(await failureOf(loadEventTypes(join(folder, "other.json")))).to.contain("other.json is not a flat.json");
      expect(await failureOf(loadEventTypes(`${origin}/gone`))).to.contain("the server answered 404");
      expect(await failureOf(loadEventTypes(`${origin}/page`))).to.contain("/page is not valid JSON");
    });

    it("reads a byte-order mark and UTF-16, and refuses to guess a code page", () => {
      const marked = '\uFEFF{"fr":"Degrés"}';
      for (const bytes of [
        Buffer.from(marked),
        Buffer.from(marked, "utf16le"),
        Buffer.from(marked, "utf16le").swap16(),
      ]) {
        expect(parseJson(bytes, "a.json")).to.deep.equal({ fr: "Degrés" });
      }
      expect(() => parseJson(Buffer.from('"é"', "latin1"), "a.json")).to.throw("a.json is neither UTF-8 nor UTF-16");
    });
  });

  describe("validation cases", () => {
    const catalogue = catalogueOf({ "a/b": { type: "number" } });

    it("matches `expected` by prefix, in any case", () => {
      const cases = [
        { type: "a/b", content: 1, expected: "Successful" },
        { type: "a/b", content: "x", expected: "FAILED" },
        { type: "a/b", content: 2, expected: "failure" },
        { type: "c/d", expected: "success" },
      ];
      expect(runCases(catalogue, cases, "cases.json")).to.deep.equal({
        total: 4,
        mismatches: [{ case: 3, type: "a/b", expected: "failure", problem: "the content is accepted" }],
        unknownTypes: ["c/d"],
      });
    });

    it("refuses any other expectation", () => {
      expect(() => runCases(catalogue, [{ type: "a/b", expected: "ok" }], "cases.json")).to.throw(
        "cases.json: [0].expected: must be success or failure",
      );
    });

    it("takes only the event creations of a batch", () => {
      const batch = [
        { method: "streams.get" },
        { method: "events.create", params: { type: "a/b", content: 0, time: 1 } },
      ];
      expect(casesFromBatch(batch, "batch.json")).to.deep.equal([{ type: "a/b", content: 0, expected: "success" }]);
    });
  });
});
