import { expect } from "chai";

/** One request. A `body` that is not a string or bytes is sent as JSON. The reply's `body` is parsed where it is JSON. */
export async function request(method, url, { token, body, headers = {} } = {}) {
  const raw = body === undefined || typeof body === "string" || body instanceof Uint8Array;
  const response = await fetch(url, {
    method,
    redirect: "manual",
    body: raw ? body : JSON.stringify(body),
    headers: {
      ...(body !== undefined && { "content-type": "application/json" }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...headers,
    },
  });
  const bytes = Buffer.from(await response.arrayBuffer());
  const text = bytes.toString();
  return { status: response.status, headers: response.headers, bytes, text, body: parsed(text) };
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The body of a reply that must have this status. */
export function bodyOf(reply, status) {
  expect(reply.status, reply.text).to.equal(status);
  return reply.body;
}

/** Asserts a native problem document, and returns it. */
export function expectProblem(reply, status, code) {
  expect([reply.status, reply.body?.code], reply.text).to.deep.equal([status, code]);
  expect(reply.headers.get("content-type")).to.match(/^application\/problem\+json/);
  return reply.body;
}
