import { expect } from "chai";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadSettings } from "../../../relayer/settings/load-settings";
import { temporaryFolder } from "../../support/database";

describe("loading settings", () => {
  let folder, warnings;
  beforeEach(() => ([folder, warnings] = [temporaryFolder(), []]));
  afterEach(() => folder.remove());

  function load(texts, environment = {}) {
    const files = texts.map((text, index) => {
      writeFileSync(join(folder.path, `${index}.yml`), text);
      return join(folder.path, `${index}.yml`);
    });
    return loadSettings(files, environment, (warning) => warnings.push(warning));
  }

  it("fills in defaults, with paths from the file's folder", () => {
    const { http, database, approvals } = load([""]);
    expect(http.publicUrl).to.equal("http://127.0.0.1:8080");
    expect(database.url).to.equal(`sqlite:${join(folder.path, "data/only2fa.db")}`);
    expect(approvals).to.deep.include({ ttlSeconds: 300, holdSeconds: 604800, factors: ["totp", "passkey", "backup"] });
  });

  it("lets later files override earlier ones key by key", () => {
    const { http } = load(["http: { host: 0.0.0.0, port: 1 }", "http: { port: 2 }\nlimits:"]);
    expect(http).to.include({ host: "0.0.0.0", port: 2 });
  });

  it("names each wrong value and misspelt key", () => {
    expect(() => load(["http: { prot: 1 }\napprovals: { ttlSeconds: soon }"])).to.throw(
      /http\.prot: no such setting[^]*approvals\.ttlSeconds: /,
    );
    expect(() => load(["http: [1"])).to.throw("is not valid YAML");
  });

  it("reads secrets from the environment, and says which is missing", () => {
    const text = "auth: { adminAccessKey: '${ADMIN_KEY}' }";
    const environment = { ADMIN_KEY: "a key with $& and : in it", ONLY2FA_DATABASE_URL: "postgres://db/only2fa" };
    const { auth, database } = load([text], environment);
    expect([auth.adminAccessKey, database.url]).to.deep.equal(Object.values(environment));
    expect(() => load([text])).to.throw("auth.adminAccessKey: the environment variable ADMIN_KEY is not set");
  });

  it("keeps an unquoted address whole, and reads a file as Windows saves it", () => {
    const authenticator = `0x${"12".repeat(20)}`;
    const text = `\ufeffchains:\r\n  - { chainId: 1, rpcUrl: "https://node.example", authenticator: ${authenticator} }\r\n`;
    for (const encoding of ["utf8", "utf16le"]) {
      expect(load([Buffer.from(text, encoding)]).chains[0]).to.include({ authenticator });
    }
  });

  it("warns of a section that belongs to Pryv alone", () => {
    load(["dnsLess: { isActive: true }"]);
    expect(warnings).to.deep.equal(["dnsLess belongs to Pryv alone and is ignored"]);
  });
});
