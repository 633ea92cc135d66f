import { randomInt, randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { text as readText } from "node:stream/consumers";
import { serveOnLoopback } from "./loopback";

/** The secrets that the vendors' stand-ins expect, under the names that docs/operators/delivery.md uses. */
export const PROVIDER_ENV = {
  TWILIO_ACCOUNT_SID: "AC0123",
  TWILIO_VERIFY_SID: "VA0123",
  TWILIO_BASIC_AUTH: btoa("AC0123:twilio-token"),
  SMSAPI_TOKEN: "smsapi-token",
  VONAGE_API_KEY: "vonage-key",
  VONAGE_API_SECRET: "vonage-secret",
};

const E164 = /^\+\d{7,15}$/;
const DIGITS = /^\d{7,15}$/;

/**
 * A provider on loopback. `answer(request, provider)` gives `[status, body, headers]`.
 * Set `mode` to "hang" or "fail" (500) for an outage; `stop()` and `start()` take it away and bring it back.
 */
export async function startProvider(answer) {
  const codes = new Map();
  const provider = {
    mode: "ok",
    requests: [],
    messages: [],

    /** The code in the latest message that has one, whether written or spoken. */
    lastCode(to?) {
      return provider.messages
        .filter((message) => to === undefined || message.to.replace("+", "") === to.replace("+", ""))
        .map(({ text }) => /\b\d{6}\b/.exec(text.replace(/(?<=\d), (?=\d)/g, ""))?.[0])
        .findLast(Boolean);
    },

    /** Sends a code of the provider's own making, to be checked under `key`. */
    challenge(channel, to, key = to) {
      codes.set(key, String(randomInt(100_000, 1_000_000)));
      provider.messages.push({ channel, to, text: `Your code is ${codes.get(key)}` });
    },

    check(key, code) {
      if (!codes.has(key)) return "unknown";
      return codes.get(key) === code && codes.delete(key) ? "right" : "wrong";
    },

    expireCodes: () => codes.clear(),
  };

  async function handle(incoming, response) {
    const request = await readRequest(incoming);
    provider.requests.push(request);
    if (provider.mode === "hang") return;
    const [status, body = "", headers] = provider.mode === "fail" ? [500, "Broken"] : answer(request, provider);
    response.writeHead(status, { connection: "close", ...headers });
    response.end(typeof body === "string" ? body : JSON.stringify(body));
  }

  const { port, ...controls } = await serveOnLoopback(() =>
    createServer((incoming, response) => handle(incoming, response).catch(() => response.writeHead(400).end())),
  );
  return Object.assign(provider, controls, { url: `http://127.0.0.1:${port}` });
}

async function readRequest(incoming) {
  const { method, headers, url } = incoming;
  const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
  const body = await readText(incoming);
  const type = headers["content-type"] ?? "";
  const form = type.includes("urlencoded") ? Object.fromEntries(new URLSearchParams(body)) : {};
  const json = type.includes("json") ? JSON.parse(body) : {};
  return { method, url, path: pathname, query: Object.fromEntries(searchParams), headers, body, form, json };
}

/**
 * A plain provider for SMS and voice; `settings` is a value for `services.mfa`.
 * Its templates use `phone` and, in single mode, `message`, so those are what a Pryv user's data must hold.
 */
export async function startSmsProvider({ mode = "single" } = {}) {
  const provider = await startProvider(({ path, json: { to, text, code } }, provider) => {
    const [, channel, kind] = path.split("/");
    if (kind === "verify") return [200, { valid: provider.check(to, code) === "right" }];
    if (kind === "challenge") provider.challenge(channel, to);
    else provider.messages.push({ channel, to, text });
    return [200, { queued: true }];
  });
  const channel = (name) => {
    const endpoint = (kind, fields) => ({
      url: `${provider.url}/${name}/${kind}`,
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ to: "{{ phone }}", ...fields }),
    });
    const single = endpoint("single", { text: "{{ message }}" });
    const pair = { challenge: endpoint("challenge", {}), verify: endpoint("verify", { code: "{{ code }}" }) };
    return { endpoints: mode === "single" ? { single } : { single, ...pair } };
  };
  return Object.assign(provider, { settings: { mode, sms: channel("sms"), voice: channel("voice") } });
}

/** Twilio's Messages, Calls and Verify v2. */
export function startTwilio() {
  const account = `/2010-04-01/Accounts/${PROVIDER_ENV.TWILIO_ACCOUNT_SID}`;
  const service = `/v2/Services/${PROVIDER_ENV.TWILIO_VERIFY_SID}`;
  const error = (status, code) => [status, { code, message: "See the error's page", status }];
  const wrongGuesses = new Map();

  function checkVerification({ To, Code }, provider) {
    if (wrongGuesses.get(To) >= 5) return error(429, 60202);
    const result = provider.check(To, Code);
    if (result === "unknown") return error(404, 20404);
    if (result === "right") return [200, { status: "approved", valid: true }];
    wrongGuesses.set(To, wrongGuesses.get(To) + 1);
    return [200, { status: "pending", valid: false }];
  }

  return startProvider(({ method, path, headers, form }, provider) => {
    if (headers.authorization !== `Basic ${PROVIDER_ENV.TWILIO_BASIC_AUTH}`) return error(401, 20003);
    if (!E164.test(form.To)) return error(400, 21211);
    if (path.startsWith(account) && !E164.test(form.From)) return error(400, 21212);
    switch (`${method} ${path}`) {
      case `POST ${account}/Messages.json`:
        provider.messages.push({ channel: "sms", to: form.To, text: form.Body });
        return [201, { sid: "SM0123", status: "queued", body: form.Body, error_code: null }];
      case `POST ${account}/Calls.json`: {
        const said = /^<Response><Say>([^<]*)<\/Say><\/Response>$/.exec(form.Twiml);
        if (!said) return error(400, 12100);
        provider.messages.push({ channel: "voice", to: form.To, text: said[1] });
        return [201, { sid: "CA0123", status: "queued" }];
      }
      case `POST ${service}/Verifications`:
        if (!["sms", "call"].includes(form.Channel)) return error(400, 60200);
        wrongGuesses.set(form.To, 0);
        provider.challenge(form.Channel === "call" ? "voice" : "sms", form.To);
        return [201, { sid: "VE0123", status: "pending", valid: false }];
      case `POST ${service}/VerificationCheck`:
        return checkVerification(form, provider);
      default:
        return error(404, 20404);
    }
  });
}

/** SMSAPI's `sms.do`, which reports errors inside a 200, and its MFA codes, whose reply holds the code. */
export function startSmsapi() {
  return startProvider(({ path, headers, form, json }, provider) => {
    const isAuthorised = headers.authorization?.replace(/^Bearer:? /, "") === PROVIDER_ENV.SMSAPI_TOKEN;
    if (path === "/sms.do") {
      const error = (!isAuthorised && 101) || (!DIGITS.test(form.to) && 13);
      if (error) return [200, form.format === "json" ? { error, message: "Not sent" } : `ERROR:${error}`];
      provider.messages.push({ channel: "sms", to: form.to, text: form.message });
      return [200, { count: 1, list: [{ id: "1", number: form.to, status: "QUEUE", error: null }] }];
    }
    if (!isAuthorised) return [401, { error: "authorization_failed" }];
    if (!DIGITS.test(json.phone_number)) return [400, { error: "invalid_request_data" }];
    if (path === "/mfa/codes") {
      provider.challenge("sms", json.phone_number);
      return [201, { id: "1", code: provider.lastCode(), phone_number: json.phone_number }];
    }
    if (path !== "/mfa/codes/verifications") return [404];
    return [{ right: 204, wrong: 404, unknown: 408 }[provider.check(json.phone_number, json.code)]];
  });
}

/** Vonage's SMS API and Verify v1, which answer 200 whatever happens. */
export function startVonage() {
  return startProvider(({ path, form }, provider) => {
    const isAuthorised =
      form.api_key === PROVIDER_ENV.VONAGE_API_KEY && form.api_secret === PROVIDER_ENV.VONAGE_API_SECRET;
    const error = (status) => [200, { status, error_text: "Not done" }];
    if (path === "/sms/json") {
      const status = (!isAuthorised && "4") || (!(DIGITS.test(form.to) && form.from) && "3");
      if (status) return [200, { "message-count": "1", messages: [{ status, "error-text": "Not sent" }] }];
      provider.messages.push({ channel: "sms", to: form.to, text: form.text });
      return [200, { "message-count": "1", messages: [{ status: "0", to: form.to }] }];
    }
    if (!isAuthorised) return error("4");
    if (path === "/verify/json") {
      if (!DIGITS.test(form.number) || !form.brand) return error("3");
      const id = randomUUID();
      provider.challenge(form.workflow_id === "7" ? "voice" : "sms", form.number, id);
      return [200, { request_id: id, status: "0" }];
    }
    if (path !== "/verify/check/json") return [404];
    const result = provider.check(form.request_id, form.code);
    return result === "right" ? [200, { status: "0" }] : error(result === "wrong" ? "16" : "6");
  });
}
