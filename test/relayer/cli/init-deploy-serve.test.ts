import { expect } from "chai";
import { Wallet } from "ethers";
import hre from "hardhat";
import { once } from "node:events";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { request as startRequest } from "node:http";
import { join } from "node:path";
import { fundedWallet, localChain } from "../../support/chain";
import { runCli, serveCli } from "../../support/cli";
import { temporaryFolder } from "../../support/database";
import { bodyOf, request } from "../../support/http";

describe("only2fa init, deploy and serve", () => {
  let folder, cwd, signer, deployed;
  const configs = ["--config", "only2fa.yml", "--config", "port.yml"];
  const read = (file) => readFileSync(join(cwd, file), "utf8");
  const deploy = async (wallet) =>
    runCli(["deploy", "--rpc-url", (await localChain()).rpcUrl], {
      cwd,
      env: { ONLY2FA_DEPLOYER_KEY: wallet?.privateKey },
    });
  function expectFailure({ code, stdout, stderr }, words) {
    expect([code, stdout], stderr).to.deep.equal([1, ""]);
    expect(stderr).to.include(words).and.not.include("    at ");
  }

  before(() => {
    folder = temporaryFolder();
    cwd = folder.path;
    writeFileSync(join(cwd, "port.yml"), "http: { port: 0 }");
  });
  after(() => folder.remove());

  it("points to init where there is no configuration", async () => {
    expectFailure(await runCli(["serve"], { cwd }), "`only2fa init` writes one");
  });

  it("writes private files once", async () => {
    ({ signer } = (await runCli(["init"], { cwd })).result);
    const keys = read("only2fa.keys.json");
    expect(new Wallet(JSON.parse(keys).signer).address).to.equal(signer);
    for (const file of ["only2fa.yml", "only2fa.keys.json"])
      expect(statSync(join(cwd, file)).mode & 0o777).to.equal(0o600);
    expectFailure(await runCli(["init"], { cwd }), "Nothing was written");
    expect(read("only2fa.keys.json")).to.equal(keys);
  });

  it("serves with no chain, and finishes a request that is under way when it is told to stop", async () => {
    const relayer = await serveCli(configs, { cwd });
    expect(bodyOf(await request("GET", `${relayer.url}/v1/info`), 200)).to.deep.equal({ signer, chains: [] });
    const root = await request("GET", `${relayer.url}/`);
    expect([root.status, root.headers.get("location")]).to.deep.equal([302, "portal/"]);
    const slow = startRequest(`${relayer.url}/v1/accounts`, { method: "POST", headers: { expect: "100-continue" } });
    await once(slow, "continue");
    const stopped = relayer.stop();
    slow.end(JSON.stringify({ email: "ann@example.com", password: "a long password" }));
    const [response] = await once(slow, "response");
    response.resume();
    const { code, stdout, stderr } = await stopped;
    expect([response.statusCode, code, stdout]).to.deep.equal([201, 0, ""]);
    expect(
      stderr
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line).msg),
    ).to.include.members(["Serving", "request", "Stopping"]);
  });

  it("says why it cannot deploy, and changes nothing", async () => {
    const before = read("only2fa.yml");
    expectFailure(await deploy(undefined), "ONLY2FA_DEPLOYER_KEY");
    expectFailure(await deploy(Wallet.createRandom()), "enough funds");
    expect(read("only2fa.yml")).to.equal(before);
  });

  it("deploys an authenticator that trusts the relayer, once for each chain", async () => {
    const deployer = await fundedWallet();
    deployed = (await deploy(deployer)).result;
    expect(deployed).to.include({ chainId: 31337, signer });
    const authenticator = await hre.ethers.getContractAt("TwoFactorAuthentication", deployed.authenticator);
    expect([await authenticator.isTrustedRelayer(signer), await authenticator.owner()]).to.deep.equal([
      true,
      deployer.address,
    ]);
    expect(read("only2fa.yml")).to.include("# Every setting is listed");
    expectFailure(await deploy(deployer), "configured already");
  });

  it("serves that chain, with the accounts from before", async () => {
    const relayer = await serveCli(configs, { cwd });
    const info = await request("GET", `${relayer.url}/v1/info`);
    const login = await request("POST", `${relayer.url}/v1/sessions`, {
      body: { email: "ann@example.com", password: "a long password" },
    });
    const { stderr } = await relayer.stop();
    expect([info.body.chains, login.status]).to.deep.equal([
      [{ chainId: 31337, authenticator: deployed.authenticator }],
      201,
    ]);
    expect(stderr).to.not.include("does not trust");
  });
});
