import { mine, setStorageAt, time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import {
  concat,
  encryptKeystoreJsonSync,
  Interface,
  keccak256,
  TypedDataEncoder,
  Wallet,
  ZeroAddress,
  ZeroHash,
} from "ethers";
import { ethers } from "hardhat";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Authenticator } from "../../../relayer/cli/escape/authenticator";
import { pendingEscapes } from "../../../relayer/cli/escape/pending-escapes";
import { readEscape } from "../../../relayer/cli/escape/read-escape";
import { faultOf } from "../../../relayer/cli/escape/rehearse";
import { BATCH_TYPES } from "../../../relayer/cli/escape/sponsor";
import { connect } from "../../../relayer/cli/node";
import { docExamples } from "../../../scripts/support/doc-examples";
import { escapeCalldata } from "../../../sdk/protocol/escape";
import {
  callOf,
  deployAuthenticator,
  deployReleased,
  relayer,
  setSweeper,
  walletNamed,
} from "../../contracts/fixtures";
import { localChain } from "../../support/chain";
import { runCli } from "../../support/cli";
import { restoreChainAfterEach } from "../../support/dapp";

const DELAY = time.duration.days(14);
const WINDOW = time.duration.days(7);
const WITHDRAW_TO = "withdrawTo(address,uint256)";

const dateOf = (seconds) => new Date(seconds * 1000).toISOString().replace(".000", "");

describe("only2fa escape", () => {
  let cwd, rpcUrl, authenticator, approve, vault, wallet, recovery, haven, thief;

  restoreChainAfterEach();
  beforeEach(async () => {
    cwd = mkdtempSync(join(tmpdir(), "only2fa-escape-"));
    ({ rpcUrl } = await localChain());
    ({ authenticator, approve, stranger: thief } = await deployAuthenticator());
    [wallet, recovery, haven] = await Promise.all(["wallet", "recovery", "haven"].map(walletNamed));
    vault = await ethers.deployContract("Vault", [authenticator]);
    await vault.connect(wallet).deposit({ value: 100 });
    await wallet.sendTransaction(await approve(callOf(wallet, authenticator, "setRecoveryWallet", recovery)));
  });
  afterEach(() => rmSync(cwd, { recursive: true }));

  /** A later flag replaces the same one given here. */
  function escape(step, { flags = [], call = [WITHDRAW_TO, haven.address, "100"], ...options } = {}) {
    const naming = ["--rpc-url", rpcUrl, "--wallet", wallet.address, "--target", vault.target];
    return runCli(["escape", step, ...naming, ...flags, ...call], { cwd, ...options });
  }

  async function fails(run, message) {
    const { code, stdout, stderr } = await run;
    expect({ code, stdout }, stderr).to.eql({ code: 1, stdout: "" });
    expect(stderr)
      .to.match(/^Error: [^\n]+\n$/)
      .and.to.include(message);
  }

  const withdrawal = (amount = 100) => ({
    ...{ primaryWallet: wallet.address, caller: wallet.address, target: vault.target, value: 0n },
    call: callOf(wallet, vault, "withdrawTo", haven, amount).data,
  });
  const announce = (named = withdrawal()) => authenticator.connect(recovery).announceEscape(...Object.values(named));
  const asCaller = () => ({ ONLY2FA_CALLER_KEY: wallet.privateKey });

  it("frees the funds with no relayer, by the commands of the guide", async () => {
    await authenticator.removeRelayer(relayer);
    const variables = { RPC_URL: rpcUrl, WALLET: wallet.address, VAULT: vault.target, NEW_WALLET: haven.address };
    const env = { ...asCaller(), ONLY2FA_RECOVERY_KEY: recovery.privateKey };
    const run = (title) => {
      const words = docExamples("guides/escape.md").get(title).replaceAll("\\\n", "").trim().split(/\s+/).slice(2);
      return runCli(
        words.map((word) => word.replaceAll('"', "").replace(/\$(\w+)/, (_, name) => variables[name])),
        { cwd, env },
      );
    };

    const announced = await run("announce.sh");
    const readyAt = (await time.latest()) + DELAY;
    const waiting = { ...withdrawal(), value: "0", state: "waiting", readyAt, lapsesAt: readyAt + WINDOW };
    expect(announced.result, announced.stderr).to.include(waiting);
    expect(announced.stderr)
      .to.include(`from ${dateOf(readyAt)}`)
      .and.not.to.include("Warning");
    expect((await run("show.sh")).result).to.eql({ recoveryWallet: recovery.address, escapes: [waiting] });
    await fails(run("send.sh"), `not ready until ${dateOf(readyAt)}`);

    // With no block since, as on a quiet chain.
    await time.setNextBlockTimestamp(readyAt);
    const { result, stderr } = await run("send.sh");
    expect(result, stderr).to.include({ state: "used" });
    await expect(await ethers.provider.getTransaction(result.transactionHash)).to.changeEtherBalance(haven, 100);
    await fails(run("send.sh"), "No escape is pending");
  });

  it("takes a keystore, sends no second announcement, and warns of a call that would revert", async () => {
    await announce(withdrawal(101));
    writeFileSync(join(cwd, "key.json"), encryptKeystoreJsonSync(recovery, "secret", { scrypt: { N: 2 } }));
    const options = { flags: ["--keystore", "key.json"], call: [withdrawal(101).call], input: "secret\n" };
    const { result, stderr } = await escape("announce", options);
    expect(result, stderr).to.include({ state: "waiting" }).and.not.to.have.property("transactionHash");
    expect(stderr).to.include("announced already").and.to.include("would revert today");
  });

  it("prints both transactions without a key", async () => {
    await recovery.sendTransaction((await escape("announce", { flags: ["--print"] })).result);
    await time.increase(DELAY);
    const { result } = await escape("send", { flags: ["--print"] });
    expect(result).to.eql({
      from: wallet.address,
      to: vault.target,
      value: "0",
      data: escapeCalldata(withdrawal().call),
    });
    await expect(wallet.sendTransaction(result)).to.changeEtherBalance(haven, 100);
  });

  it("lets a sponsor pay for a wallet that is swept", async () => {
    await announce();
    await setSweeper(wallet, thief);
    await time.increase(DELAY);
    await fails(escape("send", { env: asCaller() }), "add --sponsored");

    const env = { ...asCaller(), ONLY2FA_SPONSOR_KEY: recovery.privateKey };
    const { result, stderr } = await escape("send", { flags: ["--sponsored"], env });
    expect(result, stderr).to.include({ state: "used" });
    const sent = await ethers.provider.getTransaction(result.transactionHash);
    await expect(sent).to.changeEtherBalances([haven, thief], [100, 0]);
  });

  it("sponsors an approved call of a wallet that is swept, with `only2fa sponsor`", async () => {
    await setSweeper(wallet, thief);
    const env = { ...asCaller(), ONLY2FA_SPONSOR_KEY: recovery.privateKey };
    const sponsor = (data) => runCli(["sponsor", "--rpc-url", rpcUrl, "--target", vault.target, data], { cwd, env });
    await fails(sponsor(withdrawal().call), "with its trailer");

    const { data } = await approve(callOf(wallet, vault, "withdrawTo", haven, 60));
    const { result, stderr } = await sponsor(data);
    expect(result, stderr).to.have.keys("transactionHash");
    await expect(await ethers.provider.getTransaction(result.transactionHash)).to.changeEtherBalances(
      [haven, thief],
      [60, 0],
    );
    await fails(sponsor(data), "It was not sent");
  });

  it("sponsors an escape whose order the thief has marked as spent in the wallet's storage", async () => {
    await announce();
    // All of this is public, and code that he sets on the wallet can write any slot.
    const deadline = (await time.latest()) + DELAY + WINDOW;
    const calls = [{ target: vault.target, value: 0, data: escapeCalldata(withdrawal().call) }];
    const { chainId } = await ethers.provider.getNetwork();
    const domain = { name: "SignedOrders", chainId, verifyingContract: wallet.address };
    const digest = TypedDataEncoder.hash(domain, BATCH_TYPES, { calls, deadline });
    await setSweeper(wallet, thief);
    await setStorageAt(wallet.address, keccak256(concat([digest, ZeroHash])), 1);
    await time.increase(DELAY);

    const env = { ...asCaller(), ONLY2FA_SPONSOR_KEY: recovery.privateKey };
    const { result, stderr } = await escape("send", { flags: ["--sponsored"], env });
    expect(result, stderr).to.include({ state: "used" });
    expect(await vault.balanceOf(wallet)).to.equal(0);
  });

  it("does not call an escape used because the authenticator logged something else", async () => {
    const forwarder = await ethers.deployContract("ReenteringWallet");
    await authenticator.transferOwnership(forwarder);
    const accept = authenticator.interface.encodeFunctionData("acceptOwnership");
    const { data } = callOf(wallet, forwarder, "execute", authenticator, accept);
    await announce({ ...withdrawal(), target: forwarder.target, call: data });

    const flags = ["--target", forwarder.target, "--authenticator", authenticator.target];
    const { result, stderr } = await escape("send", { flags, call: [data], env: asCaller() });
    expect(await authenticator.owner(), stderr).to.equal(forwarder.target);
    expect(result).to.include({ state: "waiting" });
  });

  it("does not call an escape used that a contract with protection off has not asked for", async () => {
    await announce();
    await vault.disable2FAProtection();
    const env = { ...asCaller(), ONLY2FA_SPONSOR_KEY: recovery.privateKey };
    const { result, stderr } = await escape("send", { flags: ["--sponsored"], env });
    expect(result, stderr).to.include({ state: "waiting" });
    expect(stderr).to.include("The call was made");
    expect(await vault.balanceOf(wallet)).to.equal(0);
  });

  it("announces a Safe's transaction, and leaves executing it to the Safe", async () => {
    const safe = Wallet.createRandom().address;
    const guard = await ethers.deployContract("TwoFactorSafeGuard", [authenticator]);
    const signature = "safeTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,uint256)";
    const call = [signature, haven.address, "1", "0x", "0", "0", "0", "0", ZeroAddress, ZeroAddress, "7"];
    const options = { call, flags: ["--target", guard.target, "--caller", safe] };
    const { result, stderr } = await escape("announce", {
      ...options,
      env: { ONLY2FA_RECOVERY_KEY: recovery.privateKey },
    });
    expect(result, stderr).to.include({ state: "waiting", caller: safe });
    expect(stderr).not.to.include("Warning");
    await fails(escape("send", options), "execute it from the Safe");
  });

  it("says when an escape has lapsed", async () => {
    await announce();
    const lapsesAt = (await time.latest()) + DELAY + WINDOW;
    await time.increaseTo(lapsesAt);
    await fails(escape("send", { env: asCaller() }), `lapsed unused at ${dateOf(lapsesAt)}`);
    expect((await escape("show")).result).to.include({ state: "lapsed", lapsesAt });
  });

  it("names the key that it needs", async () => {
    await announce();
    const env = { ONLY2FA_RECOVERY_KEY: haven.privateKey, ONLY2FA_CALLER_KEY: haven.privateKey };
    await Promise.all([
      fails(escape("announce", { env }), `is ${recovery.address}, not ${haven.address}`),
      fails(escape("announce", { env, flags: ["--wallet", haven.address] }), "has no recovery wallet"),
      fails(escape("send", { env }), `Only ${wallet.address} can make this call`),
    ]);
  });

  it("tells an authenticator of release 0.1.0 from an address that is wrong", async () => {
    const old = await deployReleased("Vault", await deployReleased("TwoFactorAuthentication", relayer, [relayer]));
    await Promise.all([
      fails(escape("announce", { flags: ["--target", old.target] }), "of release 0.1.0, which has no escapes"),
      fails(escape("announce", { flags: ["--target", haven.address] }), "no contract at"),
      fails(escape("announce", { flags: ["--authenticator", old.target] }), `the target's is ${authenticator.target}`),
    ]);
  });

  describe("reading the chain", () => {
    let provider, reader;

    beforeEach(async () => {
      ({ provider } = await connect(rpcUrl));
      reader = await Authenticator.at(provider, authenticator.target);
    });
    afterEach(() => provider.destroy());

    it("lists each pending escape once, also from a node that limits ranges, and asks for no older logs", async () => {
      await announce(withdrawal(1));
      await mine(500, { interval: time.duration.hours(2) });
      const firstNeeded = (await time.latestBlock()) - 21 * 12;
      await announce(withdrawal(2));
      await announce(withdrawal(3));
      await wallet.sendTransaction(await approve(callOf(wallet, authenticator, "removeRecoveryWallet")));
      await wallet.sendTransaction(await approve(callOf(wallet, authenticator, "setRecoveryWallet", recovery)));
      await announce(withdrawal(3));
      await mine(180, { interval: time.duration.hours(2) });
      await announce(withdrawal(4));

      const getLogs = provider.getLogs.bind(provider);
      provider.getLogs = async (filter) => {
        expect(filter.fromBlock).to.be.at.least(firstNeeded);
        if (filter.toBlock - filter.fromBlock >= 50) throw new Error("The range is too wide");
        return getLogs(filter);
      };
      expect((await pendingEscapes(reader, wallet.address)).map(({ call, state }) => [call, state])).to.eql([
        [withdrawal(3).call, "ready"],
        [withdrawal(4).call, "waiting"],
      ]);
    });

    it("finds that the contract asks for another wallet's second factor", async () => {
      const gated = await ethers.deployContract("Protected", [authenticator]);
      const named = {
        ...withdrawal(),
        target: gated.target,
        value: 10n ** 30n,
        call: callOf(wallet, gated, "act", haven, 1).data,
      };
      await announce(named);
      expect(await faultOf(reader, named)).to.include("another wallet");
    });
  });
});

describe("The call on the command line of only2fa escape", () => {
  const address = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
  const read = ([call, ...args], flags) =>
    readEscape(call, args, { wallet: address, target: address, value: "0", ...flags });

  it("is encoded with false as false, and with arrays and tuples", () => {
    const signature = "f(bool,(string,bool)[],uint256)";
    expect(read([signature, "false", '[["a", "false"], ["b", true]]', "9007199254740993"]).call).to.equal(
      new Interface([`function ${signature}`]).encodeFunctionData("f", [
        false,
        [
          ["a", false],
          ["b", true],
        ],
        2n ** 53n + 1n,
      ]),
    );
  });

  for (const [message, call, flags] of [
    ["neither hex nor a signature", ["withdraw", "1"]],
    ["takes 2 arguments, not 1", [WITHDRAW_TO, address]],
    ["do not fit", [WITHDRAW_TO, address, "1.5"]],
    ["do not fit", [WITHDRAW_TO, address, ""]],
    ["do not fit", ["f(uint256[])", "[9007199254740993]"]],
    ["a bool is true or false", ["f(bool)", "no"]],
    ["whole bytes", ["0x123"]],
    ["give no others", ["0x12345678", "1"]],
    ["ends in a trailer", [escapeCalldata("0x12345678")]],
    ["--value: must be a whole number", ["0x12345678"], { value: "0.1" }],
    ["--caller: the address is mistyped", ["0x12345678"], { caller: address.replace("C8", "C9") }],
    ["--wallet: must be an address", ["0x12345678"], { wallet: "alice.eth" }],
    ["--target: name the", ["0x12345678"], { target: undefined }],
  ]) {
    it(`is refused with "${message}" for ${JSON.stringify(call)}`, () =>
      expect(() => read(call, flags)).to.throw(message));
  }
});
