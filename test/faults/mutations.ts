import fc from "fast-check";
import { gzipSync } from "node:zlib";

// A sample is `{params, query, headers, body}`. A mutation is a name, and a function from a sample to a wrong one.

/** Marks JSON text that no JavaScript value would be written as. */
const RAW = Symbol();
const rawJson = (text) => ({ [RAW]: text });

const DEEP = 20_000;
/** Random, because PostgreSQL compresses an index entry before it refuses it for its size. */
const LONG_TEXT = fc.sample(fc.base64String({ minLength: 4000, maxLength: 4000 }), { seed: 1, numRuns: 1 })[0];

const WRONG_TEXT = {
  empty: () => "",
  "with NUL": (valid) => `${valid}\0`,
  "with a line break": (valid) => `${valid}\r\nx-injected: 1`,
  "with quotes": (valid) => `${valid}'"\\%_$&{{ code }}<b>`,
  "cut short": (valid) => String(valid).slice(0, -3),
  "with one character changed": (valid) =>
    String(valid).replace(/.(?=.{0,4}$)/, (found) => (found === "A" ? "B" : "A")),
  "a key of Object.prototype": () => "__proto__",
  "outside ASCII": () => "İ𝟙\u202e\ufffd",
  long: () => LONG_TEXT,
  "a negative number as text": () => "-1",
  "a huge number as text": () => "9".repeat(30),
};

const WRONG_JSON = {
  ...WRONG_TEXT,
  missing: () => undefined,
  null: () => null,
  "a boolean": (valid) => valid !== true,
  "half a surrogate pair": (valid) => `${valid}\ud800`,
  negative: () => -1,
  "a fraction": () => 1.5,
  "the largest safe integer": () => Number.MAX_SAFE_INTEGER,
  huge: () => 1e308,
  infinite: () => rawJson("1e999"),
  "in an array, twice": (valid) => [valid, valid],
  "an object with no toString": () => rawJson('{"toString":1,"valueOf":1,"__proto__":{"length":1}}'),
  "deeply nested": () => rawJson("[".repeat(DEEP) + "]".repeat(DEEP)),
};

const WRONG_HEADER = {
  missing: () => undefined,
  empty: () => "",
  "cut short": WRONG_TEXT["cut short"],
  "with one character changed": WRONG_TEXT["with one character changed"],
  "with other bytes": (valid) => `${valid}\xff\t%E0%A4%A"`,
  long: (valid) => valid + LONG_TEXT,
  "with an unsigned JWT": (valid) => valid.replace(/[\w.-]*$/, `${btoa('{"alg":"none"}').replace(/=/g, "")}.bnVsbA.`),
  "with Basic": () => "Basic AAA6",
};

const ADDED_HEADERS = [
  { "content-type": "application/json; charset=utf-7" },
  { "content-type": "application/x-www-form-urlencoded" },
  { "content-type": ";;=" },
  { "content-encoding": "gzip" },
  { "content-encoding": "unknown" },
  { origin: "http://[", referer: "%", "x-forwarded-for": "::::, \xff", cookie: '=;%=%;"' },
  { origin: "null", "user-agent": `\xff\t${LONG_TEXT}`, "x-forwarded-for": "fe80::1%lo", range: "bytes=9-1" },
];

const WRONG_BODIES = {
  none: () => "",
  "cut short": (text) => text.slice(0, -2),
  "not UTF-8": (text) => Buffer.from(`\xff\xfe${text}\xc3`, "latin1"),
  "too large": (text) => text + " ".repeat(300_000),
};

const GZIP_BOMB = gzipSync(Buffer.alloc(2 ** 20, " "));

export function jsonText(value) {
  if (value?.[RAW]) return value[RAW];
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "";
  if (Array.isArray(value)) return `[${value.map((item) => jsonText(item ?? null))}]`;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${jsonText(item)}`)}}`;
}

function pathsIn(value, path) {
  const children = typeof value === "object" && value !== null ? Object.keys(value) : [];
  return [path, ...children.flatMap((key) => pathsIn(value[key], [...path, key]))];
}

function changed(value, [key, ...rest], change) {
  if (key === undefined) return change(value);
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: changed(value?.[key], rest, change),
  });
}

function at(path, changes) {
  return Object.entries(changes).map(([name, change]) => [
    `${path.join(".")}: ${name}`,
    (sample) => changed(sample, path, change),
  ]);
}

function random(arbitrary, seed) {
  const values = fc.sample(arbitrary, { seed, numRuns: 2 });
  return Object.fromEntries(values.map((value) => [`random ${JSON.stringify(value)}`, () => value]));
}

/** One thing wrong at a time, so that all else passes its checks and the value gets as far in as it can. */
export function mutationsOf({ params = {}, query = {}, headers = {}, body }, seed) {
  const text = () => ({ ...WRONG_TEXT, ...random(fc.string({ unit: "binary" }), seed++) });
  const json = () => ({ ...WRONG_JSON, ...random(fc.jsonValue({ stringUnit: "binary" }), seed++) });
  const header = () => ({ ...WRONG_HEADER, ...random(fc.string(), seed++) });
  const whole = (name, change) => [name, (sample) => ({ ...sample, ...change(sample) })];
  const withHeaders = (sample, added) => ({ headers: { ...sample.headers, ...added } });
  const bodies = Object.entries(WRONG_BODIES).map(([name, change]) =>
    whole(`the body: ${name}`, (sample) => ({ raw: change(jsonText(sample.body)) })),
  );
  return [
    ...Object.keys(params).flatMap((name) =>
      at(["params", name], { ...text(), "badly escaped": () => ({ raw: "%E0%A4%A" }) }),
    ),
    ...Object.keys(query).flatMap((name) =>
      at(["query", name], { ...text(), missing: () => undefined, twice: (valid) => [valid, valid] }),
    ),
    ...Object.keys(headers).flatMap((name) => at(["headers", name], header())),
    ...(body === undefined ? [] : pathsIn(body, ["body"]).flatMap((path) => at(path, json()))),
    ...ADDED_HEADERS.map((added) => whole(JSON.stringify(added).slice(0, 80), (sample) => withHeaders(sample, added))),
    ...bodies,
    ...bodies.map(([name, mutate]) => [
      `${name}, without credentials`,
      (sample) => ({ ...mutate(sample), headers: {} }),
    ]),
    whole("a body that inflates", (sample) => ({
      raw: GZIP_BOMB,
      ...withHeaders(sample, { "content-encoding": "gzip" }),
    })),
    whole("a made-up query", (sample) => ({ query: { ...sample.query, "a[b][": "\0", constructor: "1" } })),
    whole("no credentials", () => ({ headers: {} })),
  ];
}
