import { expect } from "chai";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { text as readText } from "node:stream/consumers";
import { facesOf } from "../../relayer/http/app";
import { useRelayer } from "../support/relayer";
import { PASSWORD } from "../support/user";
import { jsonText, mutationsOf } from "./mutations";
import { manageSamples } from "./samples/manage";
import { nativeSamples } from "./samples/native";
import { peopleOn } from "./samples/people";
import { ADMIN_KEY, pryvConfig, pryvSamples } from "./samples/pryv";
import { teamwireSamples } from "./samples/teamwire";
import { wepaySamples } from "./samples/wepay";
import { xivelySamples } from "./samples/xively";

const SEED = Number(process.env.ONLY2FA_TEST_SEED ?? 8);
const HANG = 20_000;
const METRICS_TOKEN = "the-token-of-the-metrics";

const plainGets = (...paths) => Object.fromEntries(paths.map((path) => [`GET ${path}`, () => ({})]));

/** For each face, its prefix and one or more requests that work for each of its routes. */
const FACES = {
  app: [
    "",
    {
      ...plainGets("/healthz", "/readyz", "/openapi.json"),
      "GET /metrics": () => ({ headers: { authorization: `Bearer ${METRICS_TOKEN}` } }),
    },
  ],
  portal: ["/portal", plainGets("/", "/portal.js", "/portal.css", "/icon.svg")],
  jwks: ["/.well-known/jwks.json", plainGets("/")],
  native: ["/v1", { ...nativeSamples, ...manageSamples }],
  xively: ["/api/v1", xivelySamples],
  wepay: ["/v2", wepaySamples],
  pryv: ["/pryv", pryvSamples],
  teamwire: ["/v15/admin", teamwireSamples],
};

/** Only a reply that succeeds may hand these out. The log and refusals never hold them. */
const CREDENTIALS = {
  "a token or key": /(?<!0x)\b[0-9a-f]{64}\b/,
  "a TOTP secret": /\b[A-Z2-7]{32}\b/,
  "a backup code": /\b(\w{4}-){5}\w{4}\b/,
  "a JWT": /\beyJ[\w-]+\.eyJ/,
};
const INTERNALS = {
  "a password's hash": /\$argon2/,
  "a sealed value": /\b[0-9a-f]{12}\.[\w-]{38}/,
  "a private key": /PRIVATE KEY/,
  "a stack trace": /\.[jt]s:\d+:\d+/,
  // A 500 in a batch or a stream, where the status cannot show it.
  "an internal error": /went wrong in the relayer/,
};

const unlimited = (...names) => Object.fromEntries(names.map((name) => [name, 1_000_000]));
const config = {
  ...pryvConfig,
  http: { trustProxy: true },
  metrics: { token: METRICS_TOKEN },
  approvals: { factors: ["totp", "passkey", "backup", "sms"] },
  // Or a limit would answer in place of the code under test.
  sessions: { freshSeconds: 1_000_000 },
  limits: unlimited(
    "requestsPerMinutePerIp",
    "signUpsPerHourPerIp",
    "wrongCodesInARow",
    "wrongPasswordsPerHour",
    "messagesPerDay",
    "platformResetsPerHour",
    "emailChangesPerHour",
  ),
};

function routesOf({ stack }, nested = true) {
  return stack.flatMap(({ route, handle }) => {
    if (!route) return nested && handle.stack ? routesOf(handle) : [];
    return Object.keys(route.methods).flatMap((method) =>
      [route.path].flat().map((path) => `${method.toUpperCase()} ${path}`),
    );
  });
}

describe("malformed requests", function () {
  this.timeout(10 * 60_000);
  const relayer = useRelayer({ sms: true, mail: true, config });
  const agent = new Agent({ keepAlive: true });
  const sent = { requests: 0, accepted: 0 };
  let people;
  before(async () => (people = await peopleOn(relayer)));
  after(() => {
    agent.destroy();
    console.log(`      seed ${SEED}: ${sent.requests} requests, of which ${sent.accepted} were accepted`);
  });

  /** Not by `fetch`, which would mend or refuse much of this. */
  async function send(method, pattern, { params = {}, query = {}, headers = {}, body, raw = jsonText(body) }) {
    const path = pattern
      .replace(/[{}]/g, "")
      .replace(/:(\w+)/g, (_, name) => params[name].raw ?? encodeURIComponent(params[name]));
    const pairs = Object.entries(query).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
    const given = Object.entries(headers).filter(([, value]) => value !== undefined);
    const outgoing = request(relayer.url, {
      ...{ method, agent, path: `${path}?${new URLSearchParams(pairs)}`, signal: AbortSignal.timeout(HANG) },
      headers: {
        "content-type": "application/json",
        "content-length": Buffer.byteLength(raw),
        ...Object.fromEntries(given),
      },
    });
    const [response] = await once(outgoing.end(Buffer.from(raw)), "response");
    return { status: response.statusCode, headers: response.headers, text: await readText(response) };
  }

  function leaksIn(text, patterns) {
    const { signer, encryption } = relayer.config.keys;
    const secrets = [signer.slice(2), encryption[0].slice(2), PASSWORD.slice(0, -3), ADMIN_KEY, METRICS_TOKEN];
    const found = Object.keys(patterns).filter((name) => patterns[name].test(text));
    return secrets.some((secret) => text.includes(secret)) ? [...found, "a configured secret or a password"] : found;
  }

  function faultsOf({ status, headers, text }, face) {
    const forbidden = { ...INTERNALS, ...(status >= 400 && CREDENTIALS) };
    const log = relayer.logLines.splice(0).join("\n");
    return [
      // WePay's answer to a call that it does not know.
      ...(status >= 500 && !(face === "wepay" && status === 501) ? [`${status} ${text}`] : []),
      ...("x-injected" in headers ? ["a header was injected"] : []),
      ...leaksIn(text + JSON.stringify(headers), forbidden).map((leak) => `the reply holds ${leak}`),
      ...leaksIn(log, { ...INTERNALS, ...CREDENTIALS }).map((leak) => `the log holds ${leak}: ${log.slice(0, 600)}`),
    ];
  }

  async function faultsOfSample(face, method, pattern, makeSample) {
    const faults = [];
    let sample;
    for (const [name, mutate] of mutationsOf(await makeSample(people), SEED)) {
      sample ??= await makeSample(people);
      const reply = await send(method, pattern, mutate(sample)).catch((error) => ({
        status: 599,
        headers: {},
        text: String(error),
      }));
      faults.push(...faultsOf(reply, face).map((fault) => `${name}: ${fault}`));
      sent.requests++;
      if (reply.status >= 400) continue;
      sent.accepted++;
      // It may have spent its code, or deleted what it names.
      if (method !== "GET") sample = undefined;
    }
    return faults;
  }

  it("have a sample for every route of every face", () => {
    const routes = facesOf(relayer.services).map(({ name, routes }) => [name, routesOf(routes)]);
    for (const [name, listed] of [["app", routesOf(relayer.app.router, false)], ...routes]) {
      const samples = Object.keys(FACES[name]?.[1] ?? {});
      expect([...new Set(listed)].sort(), name).to.deep.equal(samples.sort());
    }
  });

  for (const [face, [prefix, routes]] of Object.entries(FACES)) {
    for (const [route, samples] of Object.entries(routes)) {
      const [method, path] = route.split(" ");
      it(`${method} ${prefix}${path} gives no 500, does not hang and leaks nothing`, async () => {
        for (const makeSample of [samples].flat()) {
          const valid = await send(method, prefix + path, await makeSample(people));
          expect(valid.status, `the sample itself must work: ${valid.text.slice(0, 300)}`).to.be.below(400);
          const faults = await faultsOfSample(face, method, prefix + path, makeSample);
          expect(faults.length, faults.join("\n")).to.equal(0);
        }
      });
    }
  }
});
