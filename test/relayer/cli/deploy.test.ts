import { expect } from "chai";
import { ContractFactory, encryptKeystoreJson, Wallet, ZeroAddress } from "ethers";
import hre from "hardhat";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { parse } from "yaml";
import { generateKey } from "../../../relayer/settings/keys";
import released from "../../fixtures/contracts/0.1.0/TwoFactorAuthentication.json";
import { fundedWallet, localChain } from "../../support/chain";
import { runCli } from "../../support/cli";
import { temporaryFolder } from "../../support/database";
import { request } from "../../support/http";
import { serveOnLoopback } from "../../support/loopback";

describe("only2fa deploy", () => {
  const signer = new Wallet(generateKey());
  let folder, deployer, node, fault;
  const path = (file) => join(folder.path, file);
  const settingsText = () => readFileSync(path("only2fa.yml"), "utf8");
  const configure = (text) => writeFileSync(path("only2fa.yml"), text);
  const configureChain = (authenticator) =>
    configure(`chains:\n  - { chainId: 31337, rpcUrl: "\${RPC_URL}", authenticator: ${authenticator} } # Ours\n`);

  function deploy(flags, { env = { ONLY2FA_DEPLOYER_KEY: deployer.privateKey }, input } = {}) {
    const rpcUrl = `http://127.0.0.1:${node.port}`;
    return runCli(["deploy", "--rpc-url", rpcUrl, ...flags], {
      cwd: folder.path,
      env: { ONLY2FA_SIGNER_KEY: signer.privateKey, RPC_URL: rpcUrl, ...env },
      input,
    });
  }

  async function expectRefusal(flags, words, options) {
    const before = [settingsText(), await deployer.getNonce()];
    const { code, stdout, stderr } = await deploy(flags, options);
    expect([code, stdout], stderr).to.deep.equal([1, ""]);
    expect(stderr).to.include(words).and.not.include("    at ");
    expect([settingsText(), await deployer.getNonce()]).to.deep.equal(before);
  }

  // Hardhat's chain, behind a node that gives the error of `fault(method)` where there is one.
  before(async () => {
    const { rpcUrl } = await localChain();
    const answer = async (call) => {
      const message = fault?.(call.method);
      if (message) return { jsonrpc: "2.0", id: call.id, error: { code: -32000, message } };
      return (await request("POST", rpcUrl, { body: call })).body;
    };
    node = await serveOnLoopback(() =>
      createServer(async (req, res) => {
        const body = await json(req);
        res.end(JSON.stringify(Array.isArray(body) ? await Promise.all(body.map(answer)) : await answer(body)));
      }),
    );
  });
  after(() => node.close());

  beforeEach(async () => {
    [folder, deployer, fault] = [temporaryFolder(), await fundedWallet(), undefined];
    configure("chains: []\n");
  });
  afterEach(() => folder.remove());

  it("gives the authenticator to --owner, pays from --keystore, and adds a --safe-guard", async () => {
    const owner = await hre.ethers.deployContract("UngatedCounter");
    writeFileSync(path("key.json"), await encryptKeystoreJson(deployer, "sésame", { scrypt: { N: 16 } }));
    const flags = ["--owner", owner.target.toLowerCase(), "--keystore", "key.json", "--safe-guard"];
    await expectRefusal(flags, "The password does not open key.json", { env: { ONLY2FA_KEYSTORE_PASSWORD: "no" } });

    const { result, stderr } = await deploy(flags, { env: {}, input: "sésame\n" });
    expect(result, stderr).to.have.keys("chainId", "authenticator", "safeGuard", "signer");
    const authenticator = await hre.ethers.getContractAt("TwoFactorAuthentication", result.authenticator);
    const guard = await hre.ethers.getContractAt("TwoFactorSafeGuard", result.safeGuard);
    expect(await authenticator.owner()).to.equal(owner.target);
    expect(await authenticator.isTrustedRelayer(signer)).to.equal(true);
    expect(await guard.twoFactorAuthenticator()).to.equal(result.authenticator);
    expect(await deployer.getNonce()).to.equal(2);
    expect(parse(settingsText()).chains[0]).to.include({
      authenticator: authenticator.target,
      safeGuard: guard.target,
    });
    expect(stderr).to.not.include("Warning");
    await expectRefusal(["--safe-guard"], "has a Safe guard already");
  });

  it("refuses an owner that may be mistyped", async () => {
    await expectRefusal(["--owner", "0xF39Fd6e51aad88F6F4ce6aB8827279cffFb92266"], "--owner: has a wrong checksum");
    await expectRefusal(["--owner", ZeroAddress], "--owner: must not be the zero address");
  });

  it("adds only the guard to a configured chain, and keeps the file's comments and placeholders", async () => {
    const { target } = await hre.ethers.deployContract("TwoFactorAuthentication", [deployer, [signer]]);
    configureChain(target);
    await expectRefusal(["--safe-guard", "--owner", deployer.address], "a Safe guard has no owner");

    const { result, stderr } = await deploy(["--safe-guard"]);
    expect(result, stderr).to.include({ authenticator: target });
    expect(await deployer.getNonce()).to.equal(1);
    expect(settingsText())
      .to.include(`safeGuard: "${result.safeGuard}"`)
      .and.include("${RPC_URL}")
      .and.include("# Ours");
  });

  it("refuses a guard for an authenticator of 0.1.0, and tells that from a node's failure", async () => {
    const old = await new ContractFactory(released.abi, released.bytecode, deployer).deploy(deployer, [signer]);
    configureChain(old.target);
    await expectRefusal(["--safe-guard"], "is of release 0.1.0");
    fault = (method) => method === "eth_call" && "missing trie node";
    await expectRefusal(["--safe-guard"], "the node failed: missing trie node");
  });

  it("shows the address first, and waits, while the node is indexing transactions", async () => {
    const errors = ["transaction indexing is in progress"];
    fault = (method) => method === "eth_getTransactionReceipt" && errors.pop();
    const { code, result, stderr } = await deploy([]);
    expect(code, stderr).to.equal(0);
    expect(stderr).to.match(new RegExp(`is no contract.*${result.authenticator}.*indexing is in progress`, "s"));
    expect(await hre.ethers.provider.getCode(result.authenticator)).to.not.equal("0x");
  });

  it("keeps the authenticator when the guard's deployment fails", async () => {
    let sent = 0;
    fault = (method) => method === "eth_sendRawTransaction" && ++sent === 2 && "txpool is full";
    const { code, result, stderr } = await deploy(["--safe-guard"]);
    expect(code).to.equal(1);
    expect(stderr).to.include("txpool is full").and.include("adds the guard alone");
    expect(result).to.have.keys("chainId", "authenticator", "signer");
    expect(parse(settingsText()).chains[0]).to.include({ authenticator: result.authenticator });
  });
});
