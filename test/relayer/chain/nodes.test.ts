import { takeSnapshot, time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { AbiCoder, concat, toQuantity, Wallet, ZeroAddress } from "ethers";
import hre from "hardhat";
import { DAY, HOUR, SECOND } from "../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../support/http";
import { startRelayer } from "../../support/relayer";
import { startScriptedNode } from "../../support/scripted-node";
import { User } from "../../support/user";

describe("the relayer on other people's nodes and wallets", () => {
  let node, relayer;
  before(async () => {
    node = await startScriptedNode();
    const config = ({ chain }) => ({ chains: [31337, 10].map((chainId) => ({ ...chain, chainId, rpcUrl: node.url })) });
    relayer = await startRelayer({ config });
  });
  afterEach(() => {
    node.script = undefined;
    relayer.advance(HOUR);
  });
  after(async () => {
    await relayer.close();
    await node.close();
  });

  const signIn = async (wallet) =>
    relayer.request("POST", "/v1/sessions", { body: await relayer.signChallenge(wallet) });
  /** Only a node can say whether its signature counts. */
  const contractWallet = { address: Wallet.createRandom().address, signMessage: () => "0x1234" };
  const answerCalls = (reply) => (node.script = ({ method }) => (method === "eth_call" ? reply : undefined));

  describe("an ERC-6492 signature", () => {
    let factory, key, address;
    before(async () => (factory = await hre.ethers.deployContract("SmartWalletFactory")));
    beforeEach(async () => {
      key = Wallet.createRandom();
      address = await factory.deploy.staticCall(key);
    });

    const deploying = (owner) => factory.interface.encodeFunctionData("deploy", [owner.address]);
    const wrapped = ({ by = key, to = factory.target, data = deploying(key), as = address } = {}) => ({
      address: as,
      async signMessage(message) {
        const fields = [to, data, await by.signMessage(message)];
        return concat([
          AbiCoder.defaultAbiCoder().encode(["address", "bytes", "bytes"], fields),
          `0x${"6492".repeat(16)}`,
        ]);
      },
    });

    it("signs in before and after deployment, as one account, and deploys nothing", async () => {
      const early = await new User(relayer, { wallet: wrapped() }).signIn();
      expect(await hre.ethers.provider.getCode(address)).to.equal("0x");
      await factory.deploy(key);
      expect(await (await early.again()).accountId()).to.equal(await early.accountId());
    });

    it("counts on the chain of its sign-in only", async () => {
      const user = await (await new User(relayer, { wallet: wrapped() }).signIn()).enrolTotp();
      bodyOf(await user.approve(), 201);
      expectProblem(await user.approve(undefined, { chainId: 10 }), 403, "wallet_not_linked");
    });

    it("is refused from a stranger, whatever it deploys or calls", async () => {
      const by = Wallet.createRandom();
      const identityPrecompile = `0x${"4".padStart(40, "0")}`;
      const magic = "0x1626ba7e".padEnd(66, "0");
      const forgeries = [
        wrapped({ by }),
        wrapped({ by, data: deploying(by) }),
        wrapped({ by, to: identityPrecompile, data: magic }),
        wrapped({ by, as: identityPrecompile }),
        wrapped({ by, as: key.address }),
        wrapped({ by, to: ZeroAddress, data: "0x" }),
        { address, signMessage: () => `0x1234${"6492".repeat(16)}` },
      ];
      for (const forgery of forgeries) expectProblem(await signIn(forgery), 401, "invalid_credentials");
      await factory.deploy(key);
      for (const forgery of forgeries) expectProblem(await signIn(forgery), 401, "invalid_credentials");
    });
  });

  describe("a contract wallet's refusal", () => {
    const shapes = {
      Geth: { error: { code: 3, message: "execution reverted: GS026", data: "0x08c379a0" } },
      "Geth, with no data": { error: { code: -32000, message: "execution reverted" } },
      "Geth, after a bad jump": { error: { code: -32000, message: "invalid jump destination" } },
      Nethermind: { error: { code: -32015, message: "VM execution error.", data: "Reverted 0x8baa579f" } },
      "Nethermind, in words": { error: { code: -32015, message: "VM execution error", data: "revert: GS026" } },
      Besu: { error: { code: -32000, message: "Execution reverted", data: "0x" } },
      Anvil: { error: { code: -32603, message: "EVM error InvalidFEOpcode" } },
      "a gateway that answers HTTP 400": { status: 400, error: { code: 3, message: "execution reverted" } },
      "a contract that talks of rate limits": { error: { code: 3, message: "execution reverted: rate limit" } },
    };
    for (const [source, reply] of Object.entries(shapes)) {
      it(`is 401 from ${source}`, async () => {
        answerCalls(reply);
        expectProblem(await signIn(contractWallet), 401, "invalid_credentials");
      });
    }

    it("is not made up from the node's own failure", async () => {
      for (const reply of [{ error: { code: -32000, message: "header not found" } }, { status: 502, text: "<html>" }]) {
        answerCalls(reply);
        expectProblem(await signIn(contractWallet), 503, "chain_unavailable");
      }
      expect(relayer.logLines.join()).to.match(/HTTP error.*eth_call.*status: 502/);
    });
  });

  describe("a node that limits its rate", () => {
    const asked = () => node.requests.filter(({ method }) => method === "eth_call").length;
    const cases = {
      "Retry-After in seconds": [() => ({ status: 429, headers: { "retry-after": "30" }, text: "" }), 30],
      "Retry-After as a date": [
        () => ({
          status: 429,
          headers: { "retry-after": new Date(relayer.now + 90 * SECOND).toUTCString() },
          text: "",
        }),
        90,
      ],
      "Retry-After of a year": [() => ({ status: 429, headers: { "retry-after": "31536000" }, text: "" }), 600],
      "503 with Retry-After": [() => ({ status: 503, headers: { "retry-after": "20" }, text: "" }), 20],
      "an error in a 200": [() => ({ error: { code: -32005, message: "Rate limit exceeded" } }), 1],
    };
    for (const [how, [reply, seconds]] of Object.entries(cases)) {
      it(`by ${how} is left alone for ${seconds} s, while approvals go on`, async () => {
        const user = await (await relayer.walletUser()).enrolTotp();
        const { status = 200 } = reply();
        answerCalls(reply());
        relayer.logLines.length = 0;
        expect((await signIn(contractWallet)).headers.get("retry-after")).to.equal(String(seconds));
        expect(relayer.logLines.join()).to.match(
          new RegExp(`limits its rate.*status: ${status}, waitSeconds: ${seconds}`),
        );

        node.script = undefined;
        const before = asked();
        relayer.advance(seconds * SECOND - 1);
        expectProblem(await signIn(contractWallet), 503, "chain_unavailable");
        bodyOf(await user.approve(user.backupCodes[0]), 201);
        expect(asked()).to.equal(before);
        relayer.advance(1);
        expectProblem(await signIn(contractWallet), 401, "invalid_credentials");
      });
    }

    it("and does not say for how long is left alone for longer each time", async () => {
      node.script = () => ({ status: 429, text: "" });
      const waits = [];
      for (let count = 0; count < 8; count++) {
        waits.push(Number((await signIn(contractWallet)).headers.get("retry-after")));
        relayer.advance(waits.at(-1) * SECOND);
      }
      expect(waits).to.deep.equal([1, 2, 4, 8, 16, 32, 60, 60]);
    });
  });

  describe("a node's clock", () => {
    const scale = (factor) => {
      node.script = async ({ method }, forward) => {
        if (method !== "eth_getBlockByNumber") return undefined;
        const { result } = await forward();
        return { result: { ...result, timestamp: toQuantity(BigInt(result.timestamp) * factor) } };
      };
    };

    for (const [unit, factor] of Object.entries({ tenths: 10n, milliseconds: 10n ** 3n, nanoseconds: 10n ** 9n })) {
      it(`in ${unit} is refused by name, at no cost of a code`, async () => {
        scale(factor);
        await relayer.restart();
        const user = await (await relayer.walletUser()).enrolTotp();
        const code = user.nextCode();
        const { detail } = expectProblem(await user.approve(code), 503, "chain_unavailable");
        expect(detail).to.match(/clock of the node of chain 31337 is absurd.*milliseconds/);
        node.script = undefined;
        bodyOf(await user.approve(code), 201);
      });
    }

    it("that turns absurd later lengthens no approval", async () => {
      const user = await (await relayer.walletUser()).enrolTotp();
      scale(1000n);
      const [{ deadline }] = bodyOf(await user.approve(), 201).approvals;
      expect(deadline).to.equal(Math.max(Math.floor(relayer.now / SECOND), await time.latest()) + 300);
    });

    it("may jump ten years", async () => {
      const before = await takeSnapshot();
      const now = await time.increase((3650 * DAY) / SECOND);
      await relayer.restart();
      const reply = await (await (await relayer.walletUser()).enrolTotp()).approve().finally(before.restore);
      expect(bodyOf(reply, 201).approvals[0].deadline).to.equal(now + 300);
    });
  });
});
