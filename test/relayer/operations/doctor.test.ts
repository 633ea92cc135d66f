import { expect } from "chai";
import { toQuantity, Wallet } from "ethers";
import hre from "hardhat";
import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { diagnose } from "../../../relayer/operations/doctor/doctor";
import { generateKey } from "../../../relayer/settings/keys";
import { parseSettings } from "../../../relayer/settings/parse-settings";
import releasedAuthenticator from "../../fixtures/contracts/0.1.0/TwoFactorAuthentication.json";
import { install } from "../../support/installation";
import { serveOnLoopback } from "../../support/loopback";
import { merged } from "../../support/relayer";
import { startScriptedNode } from "../../support/scripted-node";

describe("only2fa doctor", () => {
  let site, node, relayer, healthy, closedPort, owner;

  before(async () => {
    [site, node] = [await install({ sms: true, mail: true }), await startScriptedNode()];
    ({ relayer } = site);
    [owner] = await hre.ethers.getSigners();
    const multisig = await hre.ethers.deployContract("SmartWallet", [owner]);
    const authenticator = await hre.ethers.deployContract("TwoFactorAuthentication", [multisig, [relayer.signer]]);
    const guard = await hre.ethers.deployContract("TwoFactorSafeGuard", [authenticator]);
    const chain = { chainId: 31337, rpcUrl: node.url, authenticator: authenticator.target, safeGuard: guard.target };
    healthy = { ...relayer.config, chains: [chain] };
    const [, id] = /to (store-\w+)/.exec((await findings()).store.message);
    healthy = merged(healthy, { keys: { store: id } });
    const closed = await serveOnLoopback(() => createServer());
    await closed.close();
    closedPort = closed.port;
  });
  afterEach(() => (node.script = undefined));
  after(() => Promise.all([site.remove(), node.close()]));

  async function findings(changes = {}) {
    const settings = parseSettings(merged(healthy, changes), site.path("."));
    const now = (await hre.ethers.provider.getBlock("latest")).timestamp * 1000;
    const all = await diagnose({ ...relayer.parts, settings, clock: () => now });
    return Object.fromEntries(all.map((finding) => [finding.check.replace("chain 31337 ", ""), finding]));
  }
  const onChain = (changes) => ({ chains: [{ ...healthy.chains[0], safeGuard: undefined, ...changes }] });
  const script = (method, reply) =>
    void (node.script = (call, forward) => (call.method === method ? reply(forward) : undefined));
  const blockTime = (change) =>
    script("eth_getBlockByNumber", async (forward) => {
      const { result } = await forward();
      return { result: { ...result, timestamp: toQuantity(change(Number(result.timestamp))) } };
    });

  it("finds nothing wrong with a sound installation, and sends nothing", async () => {
    const all = await findings();
    expect(Object.keys(all).join()).to.equal(
      "keys,signer,store,chains,id,clock,code,trust,owner,events,Safe guard,mail,SMS,publicUrl",
    );
    expect(Object.values(all).filter(({ status }) => status !== "ok")).to.deep.equal([]);
    expect([relayer.smtp.mails, relayer.sms.requests]).to.deep.equal([[], []]);
  });

  const ills = {
    "a malformed key": ["keys", "fault", /64 hex digits/, () => ({ keys: { encryption: ["0x12"] } })],
    "the wrong key": ["store", "fault", /Wrong encryption key/, () => ({ keys: { encryption: [generateKey()] } })],
    "a lost store": ["store", "fault", /start-afresh/, () => ({ database: { url: "sqlite:lost.db" } })],
    "an untied store": ["store", "warning", /Set keys.store/, () => ({ keys: { store: undefined } })],
    "a database that is away": [
      "store",
      "fault",
      /ECONNREFUSED/,
      () => ({ database: { url: `postgres://127.0.0.1:${closedPort}/x` } }),
    ],
    "a signer that does not sign": [
      "signer",
      "fault",
      /does not sign \(Locked\)/,
      () => {
        const signer = `getAddress: () => "${relayer.signer.address}", signDigest() { throw new Error("Locked"); }`;
        writeFileSync(site.path("locked.cjs"), `module.exports = { ${signer} };`);
        return { keys: { signerModule: "locked.cjs" } };
      },
    ],
    "an untrusted signer": ["trust", "fault", /call setRelayer/, () => ({ keys: { signer: generateKey() } })],
    "a node that is away": ["id", "fault", /rpcUrl/, () => onChain({ rpcUrl: `http://127.0.0.1:${closedPort}` })],
    "another chain's node": ["id", "fault", /serves chain 1\./, () => script("eth_chainId", () => ({ result: "0x1" }))],
    "a node in milliseconds": ["clock", "fault", /absurd/, () => blockTime((seconds) => seconds * 1000)],
    "a node that is behind": ["clock", "warning", /far behind/, () => blockTime((seconds) => seconds - 3600)],
    "a node without logs": [
      "events",
      "fault",
      /eth_getLogs/,
      () => script("eth_getLogs", () => ({ error: { code: -32601 } })),
    ],
    "no code": ["code", "fault", /no code/, () => onChain({ authenticator: Wallet.createRandom().address })],
    "another contract": [
      "code",
      "fault",
      /no authenticator/,
      () => onChain({ authenticator: healthy.chains[0].safeGuard }),
    ],
    "an authenticator without escapes": [
      "code",
      "warning",
      /no escapes/,
      async () => {
        const { abi, bytecode } = releasedAuthenticator;
        return onChain({
          authenticator: (await new hre.ethers.ContractFactory(abi, bytecode, owner).deploy(owner, [])).target,
        });
      },
    ],
    "an owner that is a key": [
      "owner",
      "warning",
      /plain key/,
      () => onChain({ authenticator: relayer.authenticator.target }),
    ],
    "an owner that is a key with EIP-7702 code": [
      "owner",
      "warning",
      /plain key/,
      () => script("eth_getCode", () => ({ result: `0xef0100${"11".repeat(20)}` })),
    ],
    "a guard of another authenticator": [
      "Safe guard",
      "fault",
      /asks another authenticator/,
      () => onChain({ authenticator: relayer.authenticator.target, safeGuard: healthy.chains[0].safeGuard }),
    ],
    "a guard that is a vault": [
      "Safe guard",
      "fault",
      /no Safe guard/,
      async () =>
        onChain({ safeGuard: (await hre.ethers.deployContract("Vault", [healthy.chains[0].authenticator])).target }),
    ],
    "no mail": ["mail", "warning", /Set mail.smtpUrl/, () => ({ mail: { smtpUrl: "" } })],
    "a mail server that is away": [
      "mail",
      "fault",
      /ECONNREFUSED/,
      () => ({ mail: { smtpUrl: `smtp://127.0.0.1:${closedPort}` } }),
    ],
    "an SMS provider that is away": [
      "SMS",
      "fault",
      /ECONNREFUSED/,
      () => ({ services: { mfa: { sms: { endpoints: { single: { url: `http://127.0.0.1:${closedPort}/sms` } } } } } }),
    ],
    "a public URL on loopback": [
      "publicUrl",
      "warning",
      /localhost/,
      () => ({ http: { publicUrl: "http://127.0.0.1:8080" } }),
    ],
    "a public IP address": ["publicUrl", "fault", /host name/, () => ({ http: { publicUrl: "https://192.0.2.1" } })],
    "a public URL without TLS": ["publicUrl", "fault", /https/, () => ({ http: { publicUrl: "http://example.com" } })],
  };
  for (const [ill, [check, status, mend, cause]] of Object.entries(ills)) {
    it(`names ${ill}`, async () => {
      const finding = (await findings(await cause()))[check];
      expect(finding.status, finding.message).to.equal(status);
      expect(finding.message).to.match(mend);
    });
  }

  it("prints a line for each check, makes no store, and exits with 1 on a fault only", async () => {
    chmodSync(site.keyFile, 0o644);
    const warned = await site.run(["doctor"], { ONLY2FA_DATABASE_URL: "sqlite:new.db" });
    expect([warned.code, existsSync(site.path("new.db"))], warned.stdout).to.deep.equal([0, false]);
    expect(warned.stdout)
      .to.match(/^((ok {6}|warning )[\w ]+: .+\n){10,}$/)
      .and.include("chmod 600");

    site.configure({ http: { prot: 80 } });
    const { code, result } = await site.run(["doctor", "--json"]);
    expect([code, result.ok, result.checks.length]).to.deep.equal([1, false, 1]);
    expect(result.checks[0].message).to.include("http.prot: no such setting");
  });
});
