import { expect } from "chai";
import { AbstractSigner, JsonRpcProvider, Wallet } from "ethers";
import express from "express";
import hre from "hardhat";
import { createServer } from "node:http";
import { createRelayer } from "../../relayer";
import { generateKey } from "../../relayer/settings/keys";
import { RelayerClient, wrapSigner } from "../../sdk/client";
import { fundedWallet, localChain } from "../support/chain";
import { failureOf, restoreChainAfterEach, runExample } from "../support/dapp";
import { createDatabase } from "../support/database";
import { bodyOf, expectProblem, request } from "../support/http";
import { serveOnLoopback } from "../support/loopback";
import { totpAt } from "../support/user";

/** Like a signer for a KMS: it has no key to show, no provider, and signs typed data alone. */
class RemoteSigner extends AbstractSigner {
  #key = Wallet.createRandom();
  down = false;

  async getAddress() {
    return this.#key.address;
  }

  async signTypedData(...typedData) {
    if (this.down) throw new Error("The KMS is down");
    return this.#key.signTypedData(...typedData);
  }
}

const quiet = { debug() {}, info() {}, warn() {}, error() {} };

describe("the relayer as a library, inside an express app", () => {
  let app, server, siteUrl, database, chain, authenticator, relayer;

  restoreChainAfterEach();
  beforeEach(async () => {
    app = express();
    server = await serveOnLoopback(() => createServer(app));
    siteUrl = `http://127.0.0.1:${server.port}`;
    database = await createDatabase();
    const [owner] = await hre.ethers.getSigners();
    authenticator = await hre.ethers.deployContract("TwoFactorAuthentication", [owner, [owner]]);
    const { chainId, rpcUrl } = await localChain();
    chain = { chainId, rpcUrl, authenticator: authenticator.target };
  });
  afterEach(async () => {
    await server.close();
    await relayer?.close();
    relayer = undefined;
    await database.drop();
  });

  async function mount({ signer = new RemoteSigner(), limits = {}, host = app } = {}) {
    await authenticator.setRelayer(await signer.getAddress());
    const config = {
      http: { publicUrl: `${siteUrl}/2fa` },
      database: { url: database.url },
      keys: { encryption: [generateKey()] },
      chains: [chain],
      limits,
    };
    relayer = await createRelayer({ config, signer, log: quiet });
    host.use("/2fa", relayer.app);
  }

  /** A vault with 100 wei, connected to a newly enrolled wallet that answers with its backup codes. */
  async function protectedVault() {
    const wallet = await fundedWallet();
    const client = new RelayerClient(`${siteUrl}/2fa`);
    await client.signIn(wallet, chain.chainId);
    const { id, secret } = await client.addFactor({ type: "totp" });
    const { backupCodes } = await client.confirmFactor(id, totpAt(secret, Date.now()));
    const wrapped = wrapSigner(wallet, { relayer: client, askForCode: () => backupCodes.pop() });
    const vault = await hre.ethers.deployContract("Vault", [authenticator], wrapped);
    await vault.deposit({ value: 100n });
    return vault;
  }

  async function expectWithdrawal() {
    const vault = await protectedVault();
    await vault.withdraw(40n);
    expect(await vault.balanceOf(vault.runner)).to.equal(60n);
  }

  it("approves a withdrawal, mounted as the guide shows", async () => {
    const signer = Wallet.createRandom();
    await authenticator.setRelayer(signer);
    const names = { app, signer, siteUrl, databaseUrl: database.url, encryptionKey: generateKey(), ...chain };
    ({ relayer } = await runExample("guides/protect-a-contract.md", "mount.js", names));
    await expectWithdrawal();
  });

  it("signs with a key that a node holds", async () => {
    const node = new JsonRpcProvider(chain.rpcUrl);
    await mount({ signer: await node.getSigner(5) });
    await expectWithdrawal().finally(() => node.destroy());
  });

  it("signs with a remote signer, and outlives its failure", async () => {
    const signer = new RemoteSigner();
    await mount({ signer });
    expect((await new RelayerClient(`${siteUrl}/2fa`).info()).signer).to.equal(await signer.getAddress());
    const vault = await protectedVault();
    signer.down = true;
    expect(await failureOf(vault.withdraw(1n))).to.include({ code: "provider_unavailable", status: 503 });
    signer.down = false;
    await expect(vault.withdraw(1n)).to.emit(vault, "Withdrawn");
  });

  it("works behind the app's own body parsers", async () => {
    app.use(express.json(), express.urlencoded());
    await mount();
    await expectWithdrawal();
  });

  it("names the prefix in its sign-in messages and its OpenAPI document", async () => {
    await mount();
    const body = { address: authenticator.target, chainId: chain.chainId };
    const { message } = bodyOf(await request("POST", `${siteUrl}/2fa/v1/sessions/challenge`, { body }), 200);
    expect(message).to.contain(`\nURI: ${siteUrl}/2fa\n`);
    const { servers } = bodyOf(await request("GET", `${siteUrl}/2fa/openapi.json`), 200);
    expect(servers).to.deep.equal([{ url: `${siteUrl}/2fa` }]);
  });

  it("leaves the app's own routes, bodies, headers and errors as they were", async () => {
    const own = express.Router();
    own.post(["/v1/sessions", "/2fa-help", "/2fa/about"], express.text({ type: "*/*" }), (req, res) =>
      res.send(req.body),
    );
    own.get("/healthz", (_req, res) => res.send("the app's own"));
    own.get("/broken", (_req, _res, next) => next(new Error("the app's own")));
    own.use((error, _req, res, _next) => res.status(418).send(error.message));
    const probe = async () => {
      const replies = await Promise.all([
        ...["/v1/sessions", "/2fa-help", "/2fa/about"].map((path) => request("POST", siteUrl + path, { body: "{ no" })),
        ...["/healthz", "/broken", "/openapi.json"].map((path) => request("GET", siteUrl + path)),
      ]);
      return replies.map(({ status, text, headers }) => [status, text, [...headers].filter(([key]) => key !== "date")]);
    };

    // The app's routes come after the relayer, where they are most at its mercy.
    const host = express();
    app.use(host, own);
    const before = await probe();
    expect(before.map(([status]) => status)).to.deep.equal([200, 200, 200, 200, 418, 404]);

    await mount({ host, limits: { requestsPerMinutePerIp: 1 } });
    expectProblem(await request("POST", `${siteUrl}/2fa/v1/sessions`, { body: "{ no" }), 400, "invalid_request");
    expectProblem(await request("GET", `${siteUrl}/2fa/v1/info`), 429, "rate_limited");
    expect(await probe()).to.deep.equal(before);
  });

  it("names a wrong setting", async () => {
    const error = await failureOf(createRelayer({ config: { http: { prot: 80 } }, signer: new RemoteSigner() }));
    expect(error.message).to.contain("http.prot: no such setting");
  });
});
