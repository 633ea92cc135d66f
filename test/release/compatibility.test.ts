import { expect } from "chai";
import { BrowserProvider, ContractFactory, Wallet } from "ethers";
import hre from "hardhat";
import TodaysAuthenticator from "../../abi/TwoFactorAuthentication.json";
import TodaysVault from "../../abi/Vault.json";
import * as todaysClient from "../../sdk/client";
import ReleasedAuthenticator from "../fixtures/contracts/0.1.0/TwoFactorAuthentication.json";
import ReleasedVault from "../fixtures/contracts/0.1.0/Vault.json";
import * as releasedClient from "../fixtures/released/0.1.0/client.cjs";
import { failureOf, restoreChainAfterEach } from "../support/dapp";
import { startRelayer } from "../support/relayer";
import { totpAt } from "../support/user";

const releases = {
  "0.1.0": { authenticator: ReleasedAuthenticator, vault: ReleasedVault, client: releasedClient },
  today: { authenticator: TodaysAuthenticator, vault: TodaysVault, client: todaysClient },
};

const mixes = [
  { authenticator: "0.1.0", vault: "0.1.0", client: "0.1.0" },
  { authenticator: "0.1.0", vault: "0.1.0", client: "today" },
  { authenticator: "0.1.0", vault: "today", client: "today" },
  { authenticator: "today", vault: "0.1.0", client: "today" },
  { authenticator: "today", vault: "today", client: "0.1.0" },
];

for (const mix of mixes) {
  describe(`this relayer, with authenticator ${mix.authenticator}, vault ${mix.vault} and client ${mix.client}`, () => {
    const { explainError, RelayerClient, TwoFactorError, wrapProvider, wrapSigner } = releases[mix.client].client;
    let relayer, authenticator, vault, alice, session, secret;
    const nextCode = () => (relayer.advance(30_000), totpAt(secret, relayer.now));
    restoreChainAfterEach();

    beforeEach(async () => {
      let owner;
      [owner, alice] = await hre.ethers.getSigners();
      const deploy = (part, ...args) => {
        const { abi, bytecode } = releases[mix[part]][part];
        return new ContractFactory(abi, bytecode, owner).deploy(...args);
      };
      relayer = await startRelayer();
      authenticator = await deploy("authenticator", owner, [relayer.signer]);
      await relayer.restart({ chains: [{ ...relayer.chain, authenticator: authenticator.target }] });
      vault = (await deploy("vault", authenticator)).connect(alice);
      await vault.deposit({ value: 100n });

      session = new RelayerClient(relayer.url);
      await session.signIn(alice, relayer.chain.chainId);
      const factor = await session.addFactor({ type: "totp" });
      secret = factor.secret;
      await session.confirmFactor(factor.id, totpAt(secret, relayer.now));
    });
    afterEach(() => relayer.close());

    it("pays out for a code, once, and never for the key alone", async () => {
      expect(explainError(await failureOf(vault.withdraw(40n)))).to.include("needs a two-factor approval");

      const errors = [];
      const askForCode = ({ error }) => (errors.push(error?.code) === 1 ? "not a code" : nextCode());
      const sent = await vault.connect(wrapSigner(alice, { relayer: relayer.url, askForCode })).withdraw(40n);
      expect(errors).to.deep.equal([undefined, "invalid_code"]);
      await expect(alice.sendTransaction({ to: vault, data: sent.data })).to.be.revertedWithCustomError(
        authenticator,
        "TwoFactorApprovalUsed",
      );

      const provider = wrapProvider(hre.network.provider, { relayer: session, askForCode: nextCode });
      await vault.connect(await new BrowserProvider(provider).getSigner(alice.address)).withdraw(10n);
      expect(await vault.balanceOf(alice)).to.equal(50n);
      expect((await session.listApprovals()).approvals).to.have.length(2);

      const thief = new RelayerClient(relayer.url);
      await thief.signIn(alice, relayer.chain.chainId);
      const refusal = await failureOf(thief.addFactor({ type: "totp" }));
      expect(refusal).to.be.instanceOf(TwoFactorError).and.include({ status: 403 });
    });

    it("binds a recovery wallet", async () => {
      const { address } = Wallet.createRandom();
      await authenticator
        .connect(wrapSigner(alice, { relayer: session, askForCode: nextCode }))
        .setRecoveryWallet(address);
      expect(await authenticator.getRecoveryWallet(alice)).to.equal(address);
    });
  });
}
