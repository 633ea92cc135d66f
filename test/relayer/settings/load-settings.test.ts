import { expect } from "chai";
import { readFileSync, writeFileSync } from "node:fs";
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

  const adminKey = (value, environment = {}) =>
    load([`auth:\n  adminAccessKey: ${value}`], environment).auth.adminAccessKey;

  it("expands defaults and required variables as a shell does", () => {
    expect(adminKey("${KEY:-}")).to.equal("");
    expect(adminKey("${KEY:-a}-${KEY-b}-${key}", { KEY: "", key: "${c}" })).to.equal("a--${c}");
    expect(adminKey("${KEY}", { KEY: "0012" })).to.equal("0012");
    expect(() => adminKey("${KEY:?set it}", { KEY: "" })).to.throw("KEY is empty");
    expect(() => adminKey("${key}")).to.throw("key is not set");
  });

  const foreign = ["$ADMIN_KEY", "${KEY", "${ KEY }", "${KEY:=a}", "${A:-${B}}", "${{ secrets.KEY }}", "${env.KEY}"];
  for (const text of [...foreign, "%KEY%", "{{ KEY }}", "$(cat key)", "<your key>", "a $API_KEY", "${A:-$B}"]) {
    it(`stops at the placeholder ${text}`, () => {
      expect(() => adminKey(`'${text}'`)).to.throw(/auth\.adminAccessKey: holds a placeholder.*0\.yml, line 2/);
    });
  }

  it("keeps text that merely has a dollar or braces", () => {
    for (const text of ["pa$$w0rd", "$ecret-1", "a{b}$", "50%off%"]) expect(adminKey(`'${text}'`)).to.equal(text);
    const single = "{ url: 'https://sms.example', body: '{{ message }}', headers: { a: '${{ code }}' } }";
    const { sms } = load([`services: { mfa: { sms: { endpoints: { single: ${single} } } } }`]).services.mfa;
    expect(sms.endpoints.single).to.deep.include({ body: "{{ message }}", headers: { a: "${{ code }}" } });
  });

  it("reads numbers and truth values from variables and from quotes", () => {
    const text =
      "http:\n  port: ${PORT}\n  trustProxy: ${HOPS}\nlimits: { pageSize: '7' }\nmail: { printMessages: yes }";
    const { http, limits, mail } = load([text], { PORT: "9000", HOPS: "2" });
    expect([http.port, http.trustProxy, limits.pageSize, mail.printMessages]).to.eql([9000, 2, 7, true]);
    expect(load([text], { PORT: "1", HOPS: "false" }).http.trustProxy).to.equal(false);
    expect(load([text], { PORT: "1", HOPS: "10.0.0.1" }).http.trustProxy).to.equal("10.0.0.1");
    expect(() => load([text], { PORT: "", HOPS: "1" })).to.throw(/http\.port: .*line 2/);
  });

  const mistakes = [
    ["auth:\n  trustedApps: *@*", /Line 2: .*single quotes/],
    ["auth:\n  adminAccessKey: !ENV SECRET", /Line 2: .*tag/],
    ["auth:\n  adminAccessKey: >SECRET", /Line 2: .*single quotes/],
    ["auth:\n  adminAccessKey: 0123", /in quotes.*line 2/],
    ["http:\n\tport: 1", /Line 2: .*Use spaces/],
    ["http: {}\nhttp: {}", /Line 2: .*twice/],
    ["totp:\n  issuer: Acme: Staging", /Line 2: .*in quotes/],
    ["http:\n\u00a0\u00a0port: 1", /line 2 has a no-break/],
    ["http:\n  host: a\n  port:\u00a01", /Line 3 has a no-break/],
    [Buffer.from("totp:\n  issuer: Caf\xe9", "latin1"), /line 2 on\. Save it as UTF-8/],
  ];
  for (const [text, message] of mistakes) {
    it(`names the file, the line and the mend for ${JSON.stringify(String(text))}`, () => {
      expect(() => load([text]))
        .to.throw(message)
        .with.property("message")
        .that.includes("0.yml")
        .and.not.includes("SECRET");
    });
  }

  it("reads CR line ends, and warns of curly quotes", () => {
    expect(load(["http:\r  port: 1\rtotp:\r  issuer: “Acme”\r"]).http.port).to.equal(1);
    expect(warnings.join()).to.include("line 4: curly quotes");
  });

  it("keeps the file's public address under the Dockerfile's settings", () => {
    const dockerfile = readFileSync("Dockerfile", "utf8");
    const container = /echo '(.*)' > container\.yml/.exec(dockerfile)[1];
    const image = { ONLY2FA_PUBLIC_URL: /ONLY2FA_PUBLIC_URL=(\S+)/.exec(dockerfile)[1] };
    const own = "http: { publicUrl: 'https://2fa.example.com' }";
    expect(load([own, container], image).http).to.include({ host: "0.0.0.0", publicUrl: "https://2fa.example.com" });
    expect(load(["", container], image).http.publicUrl).to.equal("http://localhost:8080");
    expect(warnings).to.be.empty;
    load([own, container], { ONLY2FA_PUBLIC_URL: "https://other.example.com" });
    expect(warnings.join()).to.include("ONLY2FA_PUBLIC_URL is ignored");
  });

  it("warns of a section that belongs to Pryv alone", () => {
    load(["dnsLess: { isActive: true }"]);
    expect(warnings).to.deep.equal(["dnsLess belongs to Pryv alone and is ignored"]);
  });
});
