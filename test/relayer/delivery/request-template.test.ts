import { expect } from "chai";
import fc from "fast-check";
import { renderRequest } from "../../../relayer/delivery/request-template";

const render = (endpoint, value) =>
  renderRequest({ url: "https://sms.test/", method: "POST", body: "", headers: {}, ...endpoint }, () => value);

const awkward = fc.constantFrom(
  '"',
  "'",
  "\\",
  "&",
  "#",
  "=",
  "+",
  "?",
  "/",
  "\n",
  "$&",
  "%",
  "{{ v }}",
  "<",
  "é",
  "😀",
);
const values = fc
  .array(fc.oneof(awkward, fc.string()))
  .map((parts) => parts.join(""))
  .filter((value) => !/%[\da-f]{2}/i.test(value));
const forAnyValue = (check) => fc.assert(fc.property(values, check), { seed: 1, numRuns: 300 });

describe("request templates", () => {
  it("keep any value one JSON string", () =>
    forAnyValue((value) => {
      const { body, headers } = render({ body: '{"a":"\\"{{ v }}","b":1}' }, value);
      expect(JSON.parse(body)).to.eql({ a: `"${value}`, b: 1 });
      expect(headers.get("content-type")).to.equal("application/json");
    }));

  it("keep any value one field of a form or a query", () =>
    forAnyValue((value) => {
      const { url, body } = render({ url: "https://sms.test/?a={{ v }}&b=1", body: "a={{ v }}&b=1" }, value);
      for (const fields of [new URL(url).searchParams, new URLSearchParams(body)]) {
        expect([...fields].flat()).to.eql(["a", value, "b", "1"]);
      }
    }));

  it("keep a value one value outside a JSON string", () => {
    expect(JSON.parse(render({ body: '{"to":{{ v }}}' }, "4179").body)).to.eql({ to: 4179 });
    expect(JSON.parse(render({ body: '{"to":{{ v }}}' }, '1,"x":2').body)).to.eql({ to: '1,"x":2' });
  });

  it("keep a valid %XX in a URL, and encode any other %", () => {
    expect(render({ url: "https://sms.test/?a={{ v }}" }, "a%20b 5%z").url).to.match(/a=a%20b%205%25z$/);
  });

  it("keep a value within its path segment", () => {
    const endpoint = { url: "https://sms.test/check/{{ v }}" };
    expect(new URL(render(endpoint, "../a?b").url).pathname).to.equal("/check/..%2Fa%3Fb");
    for (const value of ["", ".", "..", "%2E%2e"]) expect(() => render(endpoint, value)).to.throw("only dots");
  });

  it("keep markup out of XML, also inside a form field", () => {
    expect(render({ body: "<a>{{ v }}</a>" }, "<b>&").body).to.equal("<a>&lt;b&gt;&amp;</a>");
    const { body } = render({ body: 'Twiml=<Say loop="2">{{ v }}</Say>&To={{ v }}' }, "<Dial>&%3C");
    expect(Object.fromEntries(new URLSearchParams(body))).to.eql({
      Twiml: '<Say loop="2">&lt;Dial&gt;&amp;%3C</Say>',
      To: "<Dial>&<",
    });
  });

  it("keep a value on its header's line", () => {
    const { headers } = render({ headers: { "x-to": "{{ v }}" } }, "é\r\nx: y");
    expect([...headers]).to.eql([["x-to", "%C3%A9%0D%0Ax: y"]]);
  });

  it("survive half of a surrogate pair", () => {
    expect(render({ body: "a={{ v }}" }, "\ud83d").body).to.equal("a=%EF%BF%BD");
  });
});
