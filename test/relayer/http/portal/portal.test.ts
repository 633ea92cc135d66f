import { expect } from "chai";
import { build } from "esbuild";
import { bodyOf } from "../../../support/http";
import { buildPortal } from "../../../support/portal";
import { useRelayer } from "../../../support/relayer";

describe("serving the portal", () => {
  const relayer = useRelayer();
  before(buildPortal);

  it("serves the page and all that it names, under a strict policy", async () => {
    const page = await relayer.request("GET", "/portal/");
    expect(page.headers.get("content-security-policy").split(";")).to.have.members([
      "default-src 'none'",
      "script-src 'self'",
      "style-src 'self'",
      "img-src 'self' data:",
      "connect-src 'self'",
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
      "require-trusted-types-for 'script'",
    ]);
    expect(Object.fromEntries(page.headers)).to.include({
      "x-frame-options": "DENY",
      "x-content-type-options": "nosniff",
      "cross-origin-opener-policy": "same-origin",
      "referrer-policy": "same-origin",
    });
    const types = [];
    for (const [, file] of page.text.matchAll(/(?:src|href)="(.*?)"/g)) {
      types.push((await relayer.request("GET", `/portal/${file}`)).headers.get("content-type").split(";")[0]);
    }
    expect(types).to.deep.equal(["image/svg+xml", "text/css", "text/javascript"]);
  });

  it("adds the slash that its relative URLs need", async () => {
    const { status, headers } = await relayer.request("GET", "/portal");
    expect([status, headers.get("location")]).to.deep.equal([308, "portal/"]);
  });

  it("serves no other file, and nothing of the development mode", async () => {
    for (const path of ["..%2f..%2fpackage.json", "test-wallet.js", "demo.js", "config.json"]) {
      expect((await relayer.request("GET", `/portal/${path}`)).status, path).to.equal(404);
    }
    expect(
      (await relayer.request("POST", "/portal/test-wallet", { body: { method: "eth_accounts" } })).status,
    ).to.equal(404);
  });

  it("bundles nothing of the demo, and no package but Preact and the WebAuthn helper", async () => {
    const { metafile } = await build({
      entryPoints: ["portal/main.tsx"],
      bundle: true,
      metafile: true,
      write: false,
    });
    const inputs = Object.keys(metafile.inputs);
    expect(inputs.filter((path) => /demo|playground/.test(path))).to.deep.equal([]);
    const packages = inputs.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
    expect([...new Set(packages)]).to.have.members(["preact", "@simplewebauthn/browser"]);
  });

  it("tells the pages which factors the settings allow", async () => {
    const offered = async () => bodyOf(await relayer.request("GET", "/v1/capabilities"), 200).factorTypes;
    expect(await offered()).to.deep.equal(["totp", "backup", "passkey"]);
    await relayer.restart({
      http: { publicUrl: relayer.url },
      services: { mfa: { mode: "single", printMessages: true } },
    });
    expect(await offered()).to.deep.equal(["totp", "sms", "voice", "backup"]);
  });
});
