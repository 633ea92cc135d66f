import { Refusal } from "../common/errors";
import { splitTemplate, type Endpoint } from "../settings/delivery";

export interface ProviderRequest {
  url: string;
  method: string;
  headers: Headers;
  body: string | undefined;
}

/** Gives a variable's value, or throws if there is none. */
export type Lookup = (name: string) => string;

/** Makes a value safe for the place that follows `before`, the template's literal text so far. */
type Escape = (value: string, before: string) => string;

const JSON_TYPE = "application/json";
const FORM_TYPE = "application/x-www-form-urlencoded";
const XML_ENTITIES: Record<string, string> = { "<": "&lt;", ">": "&gt;", "&": "&amp;", '"': "&quot;", "'": "&apos;" };

/** Fills an endpoint's templates, so that each value stays one value wherever it lands. */
export function renderRequest(endpoint: Endpoint, lookup: Lookup): ProviderRequest {
  const url = fill(endpoint.url, lookup, escapeForUrl);
  const headers = new Headers();
  for (const [name, template] of Object.entries(endpoint.headers)) {
    headers.set(name, fill(template, lookup, escapeForHeader));
  }
  if (endpoint.body === "") return { url, method: endpoint.method, headers, body: undefined };

  const contentType = headers.get("content-type") ?? guessContentType(endpoint.body);
  headers.set("content-type", contentType);
  return { url, method: endpoint.method, headers, body: renderBody(endpoint.body, contentType, lookup) };
}

/** One pass, so a placeholder inside a value is never expanded. */
function fill(template: string, lookup: Lookup, escape: Escape): string {
  let before = "";
  const parts = splitTemplate(template).map((part, index) => {
    if (index % 2 === 1) return escape(lookup(part), before);
    before += part;
    return part;
  });
  return parts.join("");
}

function guessContentType(template: string): string {
  if (/^\s*(\[|\{\s*")/.test(template)) return JSON_TYPE;
  if (/^\s*</.test(template)) return "application/xml";
  return /^\s*[^\s=]+=/.test(template) ? FORM_TYPE : "text/plain; charset=utf-8";
}

function renderBody(template: string, contentType: string, lookup: Lookup): string {
  if (/json/i.test(contentType)) return fill(template, lookup, escapeForJson);
  if (/xml/i.test(contentType)) return fill(template, lookup, escapeForXml);
  if (!/urlencoded/i.test(contentType)) return fill(template, lookup, (value) => value);
  // The second step encodes the spaces and markup that the operator wrote; the values have none left.
  return fill(template.trim(), lookup, escapeForField).replace(/[^\x21-\x7e]|["<>]/gu, percentEncode);
}

function escapeForUrl(value: string, before: string): string {
  if (before.includes("?")) return escapeForField(value, before);
  // However they are encoded, these would lead to another path of the provider's API.
  if (/^(\.|%2e){0,2}$/i.test(value)) throw unusable("must not be empty or only dots");
  return encodeKeepingEscapes(value);
}

/** A field of a form or a query. It may itself hold XML, as the `Twiml` of a Twilio call does. */
function escapeForField(value: string, before: string): string {
  const holdsXml = /(^|[?&])[^=&]*=(<|%3c)[^&]*$/i.test(before);
  // In XML a kept %3C would arrive as markup, so there every % is encoded.
  return holdsXml ? percentEncode(escapeForXml(value)) : encodeKeepingEscapes(value);
}

function escapeForJson(value: string, before: string): string {
  const quotes = before.replace(/\\./g, "").split('"').length - 1;
  if (quotes % 2 === 1) return JSON.stringify(value).slice(1, -1);
  return /^(0|[1-9]\d*)$/.test(value) ? value : JSON.stringify(value);
}

function escapeForXml(value: string): string {
  return value.replace(/[<>&"']/g, (character) => XML_ENTITIES[character] ?? character);
}

function escapeForHeader(value: string): string {
  return value.replace(/[^\x20-\x7e]/gu, percentEncode);
}

/** Pryv clients send their message already URL-encoded, so a valid %XX stays as it is. */
function encodeKeepingEscapes(value: string): string {
  return percentEncode(value).replace(/%25(?=[\da-f]{2})/gi, "%");
}

function percentEncode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\ufffd"));
}

function unusable(problem: string): Refusal {
  return new Refusal("invalid_request", `A value for the message provider ${problem}.`, { reason: "invalid_variable" });
}
