import { setCode } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { Wallet } from "ethers";
import hre from "hardhat";
import { SiweMessage } from "siwe";
import { MINUTE } from "../../../../relayer/common/clock";
import { fundedWallet } from "../../../support/chain";
import { bodyOf, expectProblem } from "../../../support/http";
import { bindRecoveryWallet, recover, tryRecovery } from "../../../support/recovery";
import { useRelayer } from "../../../support/relayer";
import { User } from "../../../support/user";

describe("wallets", () => {
  const relayer = useRelayer({
    sms: true,
    config: ({ chain }) => ({
      chains: [chain, { ...chain, chainId: 10 }],
      http: { allowedOrigins: ["https://dapp.example"] },
    }),
  });
  const signIn = (body) => relayer.request("POST", "/v1/sessions", { body });
  const enrolled = async () => (await relayer.walletUser()).enrolTotp();
  const approveFor = (user, wallet, fields) => user.approve(undefined, { primaryWallet: wallet.address, ...fields });

  describe("sign-in", () => {
    it("uses an EIP-4361 message that names a listed origin, and else the relayer", async () => {
      const wallet = Wallet.createRandom();
      const origins = {
        "https://dapp.example": "https://dapp.example",
        "https://evil.example": relayer.config.http.publicUrl,
      };
      for (const [origin, uri] of Object.entries(origins)) {
        const body = { address: wallet.address.toLowerCase(), chainId: 10 };
        const { message } = bodyOf(
          await relayer.request("POST", "/v1/sessions/challenge", { body, headers: { origin } }),
          200,
        );
        const parsed = new SiweMessage(message);
        expect(parsed).to.include({ domain: new URL(uri).host, uri, address: wallet.address, chainId: 10 });
        expect(parsed.prepareMessage()).to.equal(message);
      }
    });

    it("takes a challenge once, unchanged and in time", async () => {
      const wallet = Wallet.createRandom();
      const [signed, late] = [await relayer.signChallenge(wallet), await relayer.signChallenge(wallet)];
      const changed = signed.message.replace("Chain ID: 31337", "Chain ID: 10");
      expectProblem(
        await signIn({ message: changed, signature: await wallet.signMessage(changed) }),
        401,
        "invalid_credentials",
      );
      const replies = await Promise.all(Array.from({ length: 5 }, () => signIn(signed)));
      expect(replies.map(({ status }) => status).sort()).to.deep.equal([201, 401, 401, 401, 401]);
      relayer.advance(10 * MINUTE);
      expectProblem(await signIn(late), 401, "invalid_credentials");
    });

    it("leaves a challenge usable after a bad signature", async () => {
      const { message, signature } = await relayer.signChallenge(Wallet.createRandom());
      for (const bad of [await Wallet.createRandom().signMessage(message), "0x", "0x1234"]) {
        expectProblem(await signIn({ message, signature: bad }), 401, "invalid_credentials");
      }
      expect(bodyOf(await signIn({ message, signature }), 201).level).to.equal("basic");
    });

    it("makes one account of several first sign-ins at once", async () => {
      const wallet = Wallet.createRandom();
      const users = await Promise.all(Array.from({ length: 5 }, () => new User(relayer, { wallet }).signIn()));
      expect(new Set(await Promise.all(users.map((user) => user.accountId()))).size).to.equal(1);
    });

    it("lets a contract wallet's signature earn approvals on its own chain only", async () => {
      const key = Wallet.createRandom();
      const { target: address } = await hre.ethers.deployContract("SmartWallet", [key.address]);
      const forged = { address, signMessage: (text) => Wallet.createRandom().signMessage(text) };
      const signed = await relayer.signChallenge(forged);
      for (const signature of [signed.signature, "0x12"])
        expectProblem(await signIn({ ...signed, signature }), 401, "invalid_credentials");

      const user = await (
        await new User(relayer, { wallet: { address, signMessage: (text) => key.signMessage(text) } }).signIn()
      ).enrolTotp();
      bodyOf(await user.approve(), 201);
      expectProblem(await user.approve(undefined, { chainId: 10 }), 403, "wallet_not_linked");
      user.token = bodyOf(await signIn(await relayer.signChallenge(user.wallet, { chainId: 10 })), 201).token;
      bodyOf(await user.approve(undefined, { chainId: 10 }), 201);
    });

    it("does not take an echo of the question for ERC-1271's answer", async () => {
      const identityPrecompile = { address: `0x${"4".padStart(40, "0")}`, signMessage: () => "0x00" };
      expectProblem(await signIn(await relayer.signChallenge(identityPrecompile)), 401, "invalid_credentials");
    });

    it("counts the key of an account that has code, on every chain", async () => {
      const wallet = Wallet.createRandom();
      await setCode(wallet.address, `0xef0100${relayer.authenticator.target.slice(2)}`);
      const user = await (await new User(relayer, { wallet }).signIn()).enrolTotp();
      bodyOf(await user.approve(undefined, { chainId: 10 }), 201);
    });
  });

  describe("linking", () => {
    it("gives a wallet to one account", async () => {
      const [alice, bob, wallet] = [await enrolled(), await enrolled(), Wallet.createRandom()];
      const replies = await Promise.all([alice.linkWallet(wallet), bob.linkWallet(wallet)]);
      expect(replies.map(({ status }) => status).sort()).to.deep.equal([201, 409]);
      expect(replies.find(({ status }) => status === 409).body.code).to.equal("wallet_taken");
      const [winner, loser] = replies[0].status === 201 ? [alice, bob] : [bob, alice];
      bodyOf(await approveFor(winner, wallet), 201);
      expectProblem(await approveFor(loser, wallet), 403, "wallet_not_linked");
    });

    it("asks a wallet that was linked before the first factor to sign again", async () => {
      const [user, relinked, signsIn] = [await relayer.walletUser(), Wallet.createRandom(), Wallet.createRandom()];
      for (const wallet of [relinked, signsIn]) bodyOf(await user.linkWallet(wallet), 201);
      const early = await user.again({ wallet: signsIn });
      early.secret = (await user.enrolTotp()).secret;
      expectProblem(await approveFor(user, relinked), 403, "wallet_not_linked");
      expectProblem(await early.approve(), 403, "wallet_not_linked");

      bodyOf(await user.linkWallet(relinked), 201);
      bodyOf(await (await early.again()).approve(), 201);
      for (const wallet of [relinked, signsIn]) bodyOf(await approveFor(user, wallet), 201);
    });

    it("unlinks a wallet unless it is the only way in, and links it back", async () => {
      const [user, wallet] = [await enrolled(), Wallet.createRandom()];
      expectProblem(await user.delete(`/v1/wallets/${user.wallet.address}`), 409, "conflict");
      bodyOf(await user.linkWallet(wallet), 201);
      bodyOf(await user.delete(`/v1/wallets/${wallet.address}`), 204);
      expect(bodyOf(await user.get("/v1/wallets"), 200).wallets).to.deep.equal([
        { address: user.wallet.address, provedOn: [31337, 10] },
      ]);
      expectProblem(await approveFor(user, wallet), 403, "wallet_not_linked");
      bodyOf(await user.linkWallet(wallet), 201);
      bodyOf(await approveFor(user, wallet), 201);
    });

    it("moves a guarded wallet with its account's token, to an account that has a factor", async () => {
      const [from, to] = [await enrolled(), await relayer.passwordUser()];
      const { transferToken } = bodyOf(await from.post(`/v1/wallets/${from.wallet.address}/transfers`), 201);
      expectProblem(await to.linkWallet(from.wallet, { transferToken }), 403, "not_enrolled");
      bodyOf(await (await to.enrolTotp()).linkWallet(from.wallet, { transferToken }), 201);
      bodyOf(await approveFor(to, from.wallet), 201);
      expectProblem(await (await from.again()).approve(), 403, "invalid_code");
    });

    it("voids a transfer token from before the owner enrolled", async () => {
      const [owner, thief] = [await relayer.walletUser(), await enrolled()];
      const { transferToken } = bodyOf(await owner.post(`/v1/wallets/${owner.wallet.address}/transfers`), 201);
      await owner.enrolTotp();
      expectProblem(await thief.linkWallet(owner.wallet, { transferToken }), 401, "invalid_credentials");
    });
  });

  describe("recovery", () => {
    it("lets the recovery wallet enrol one authenticator, with no hold, and ends the other sessions", async () => {
      const owner = await enrolled();
      const recoveryWallet = await bindRecoveryWallet(owner);
      const shown = await owner.get(`/v1/wallets/${owner.wallet.address}/recovery?chainId=31337`);
      expect(bodyOf(shown, 200)).to.deep.equal({ recoveryWallet: recoveryWallet.address });
      const user = await recover(owner, recoveryWallet);
      expectProblem(await user.delete(`/v1/factors/${owner.totpId}`), 403, "verification_required");
      expectProblem(
        await user.post("/v1/factors", { type: "sms", phone: relayer.newPhone() }),
        403,
        "verification_required",
      );
      bodyOf(await (await user.enrolTotp()).approve(), 201);
      expectProblem(await owner.get("/v1/factors"), 401, "invalid_session");
      relayer.advance(5 * MINUTE);
      expectProblem(await user.post("/v1/factors", { type: "totp" }), 403, "verification_required");
    });

    it("refuses any other wallet, the wallet's own key, and a signature that was given for something else", async () => {
      const owner = await enrolled();
      expectProblem(await tryRecovery(owner, Wallet.createRandom()), 401, "invalid_credentials");
      const recoveryWallet = await bindRecoveryWallet(owner);
      for (const signer of [owner.wallet, Wallet.createRandom()])
        expectProblem(await tryRecovery(owner, signer), 401, "invalid_credentials");

      const primaryWallet = owner.wallet.address;
      for (const fields of [{}, { recover: recoveryWallet.address }, { recover: primaryWallet, chainId: 10 }]) {
        const body = { chainId: 31337, primaryWallet, ...(await relayer.signChallenge(recoveryWallet, fields)) };
        expectProblem(await relayer.request("POST", "/v1/recoveries", { body }), 401, "invalid_credentials");
      }
      const forRecovery = await relayer.signChallenge(recoveryWallet, { recover: primaryWallet });
      expect(new SiweMessage(forRecovery.message).statement).to.include(`Recover the wallet ${primaryWallet}`);
      expectProblem(await signIn(forRecovery), 401, "invalid_credentials");
    });

    it("puts the account's other wallets on hold", async () => {
      const [owner, other] = [await enrolled(), await fundedWallet()];
      bodyOf(await owner.linkWallet(other), 201);
      const user = await (await recover(owner, await bindRecoveryWallet(owner))).enrolTotp();
      bodyOf(await user.approve(), 201);
      expectProblem(await approveFor(user, other), 403, "wallet_on_hold");
      expectProblem(await user.delete(`/v1/factors/${owner.totpId}`), 403, "wallet_on_hold");
    });

    it("does not speak for a wallet that the account has unlinked and could link again", async () => {
      const [owner, other] = [await enrolled(), await fundedWallet()];
      bodyOf(await owner.linkWallet(other), 201);
      bodyOf(await owner.delete(`/v1/wallets/${other.address}`), 204);
      const user = await (await recover(owner, await bindRecoveryWallet(owner))).enrolTotp();
      bodyOf(await user.approve(), 201);
      expectProblem(await user.linkWallet(other), 403, "verification_required");
    });

    it("throws out an intruder's factor along with its hold", async () => {
      const owner = await (await enrolled()).enrolSms();
      const recoveryWallet = await bindRecoveryWallet(owner);
      const thief = await owner.again();
      await (await thief.verify(await thief.smsCode())).enrolTotp();
      const user = await (await recover(owner, recoveryWallet)).enrolTotp();
      expectProblem(await user.approve(thief.nextCode()), 403, "invalid_code");
      bodyOf(await user.approve(), 201);
    });
  });
});
