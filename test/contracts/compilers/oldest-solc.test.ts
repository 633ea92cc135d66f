import { expect } from "chai";
import { ContractFactory } from "ethers";
import { readFileSync } from "node:fs";
import path from "node:path";
import { docExamples } from "../../../scripts/support/doc-examples";
import { restoreChainAfterEach } from "../../support/dapp";
import { callOf, deployAuthenticator, deployProxy, relayer, send } from "../fixtures";

const CONSUMER = `
// SPDX-License-Identifier: MIT
pragma solidity 0.8.24;

import {TwoFactorAuthentication} from "only2fa/contracts/TwoFactorAuthentication.sol";
import {TwoFactorBase} from "only2fa/contracts/TwoFactorBase.sol";
import {TwoFactorBaseUpgradeable} from "only2fa/contracts/extensions/TwoFactorBaseUpgradeable.sol";
import {TwoFactorGuardedOwner} from "only2fa/contracts/extensions/TwoFactorGuardedOwner.sol";

contract Plain is TwoFactorBase {
    constructor(address authenticator) TwoFactorBase(authenticator) {}
    function act(uint256, bytes calldata, string calldata) external only2FA(msg.sender) {}
}

contract Guarded is TwoFactorGuardedOwner {
    constructor(address authenticator) TwoFactorGuardedOwner(authenticator, 14 days) {}
    function act(uint256, bytes calldata, string calldata) external only2FA(msg.sender) {}
}

contract Upgradeable is TwoFactorBaseUpgradeable {
    constructor(address authenticator) initializer { __TwoFactorBase_init(authenticator, msg.sender); }
    function act(uint256, bytes calldata, string calldata) external only2FA(msg.sender) {}
}
`;
const AUTHENTICATOR = "only2fa/contracts/TwoFactorAuthentication.sol";

function readImport(name) {
  const file = name.replace(/^@?only2fa\//, `${path.join(__dirname, "../../..")}/`);
  return { contents: readFileSync(require.resolve(file), "utf8") };
}

describe("A consumer on solc 0.8.24", () => {
  let solc;

  restoreChainAfterEach();
  before(async () => {
    solc = (await import("solc-0.8.24")).default;
    expect(solc.version()).to.match(/^0\.8\.24\+/);
  });

  /** Compiles `[name, text]` pairs, and allows no warning. */
  function compile(files, options = {}) {
    const sources = Object.fromEntries(files.map(([name, content]) => [name, { content }]));
    const outputSelection = Object.fromEntries(files.map(([name]) => [name, { "*": ["abi", "evm.bytecode.object"] }]));
    // Paris is Hardhat's default, and has neither PUSH0 nor MCOPY.
    const input = { language: "Solidity", sources, settings: { ...options, evmVersion: "paris", outputSelection } };
    const { errors = [], contracts } = JSON.parse(solc.compile(JSON.stringify(input), { import: readImport }));
    expect(errors.map(({ formattedMessage }) => formattedMessage)).to.eql([]);
    return contracts;
  }

  describe("with the example contracts, and those of docs/reference/contracts.md", () => {
    const EXAMPLES = ["DelegatedVault", "SponsoredVault", "SponsoredAccount"];
    let contracts;

    before(() => {
      const files = EXAMPLES.map((name) => `@only2fa/contracts/examples/${name}.sol`);
      const documented = [...docExamples("reference/contracts.md")].filter(([title]) => title.endsWith(".sol"));
      contracts = compile([...documented, ...files.map((file) => [file, readImport(file).contents])]);
    });

    it("compiles them all", () => {
      expect(Object.values(contracts).flatMap(Object.keys)).to.have.members(["Treasury", "Registry", ...EXAMPLES]);
    });

    it("gets a Registry that its owner's key alone cannot hand over, upgrade or unprotect", async () => {
      const { authenticator, owner, stranger, alice, sendApproved } = await deployAuthenticator();
      const deploy = () => ContractFactory.fromSolidity(contracts["Registry.sol"].Registry, owner).deploy();
      const registry = await deployProxy(await deploy(), "initialize", authenticator.target, owner.address);
      const upgrade = ["upgradeToAndCall", await deploy(), "0x"];
      for (const call of [["transferOwnership", stranger], ["disable2FAProtection"], upgrade]) {
        const attempt = send(callOf(owner, registry, ...call));
        await expect(attempt).to.be.revertedWithCustomError(registry, "TwoFactorApprovalMissing");
      }
      await expect(sendApproved(owner, registry, ...upgrade)).to.emit(registry, "Upgraded");
      await sendApproved(owner, registry, "transferOwnership", alice);
      expect(await registry.owner()).to.equal(alice);
    });
  });

  for (const viaIR of [false, true]) {
    for (const enabled of [false, true]) {
      it(`compiles and runs the bases with viaIR ${viaIR} and the optimizer ${enabled ? "on" : "off"}`, async () => {
        const sources = [
          ["Consumer.sol", CONSUMER],
          [AUTHENTICATOR, readImport(AUTHENTICATOR).contents],
        ];
        const contracts = compile(sources, { viaIR, optimizer: { enabled } });
        expect(contracts["Consumer.sol"]).to.have.keys("Plain", "Guarded", "Upgradeable");

        const { owner, approve } = await deployAuthenticator();
        const deploy = (output, ...args) => ContractFactory.fromSolidity(output, owner).deploy(...args);
        const authenticator = await deploy(contracts[AUTHENTICATOR].TwoFactorAuthentication, owner, [relayer]);
        for (const output of Object.values(contracts["Consumer.sol"])) {
          const gated = await deploy(output, authenticator);
          const call = callOf(owner, gated, "act", 1, "0xc0ffee", "note");
          await expect(send(call)).to.be.revertedWithCustomError(gated, "TwoFactorApprovalMissing");
          const approved = await approve(call, { authenticator: authenticator.target });
          await expect(send(approved)).to.emit(authenticator, "ApprovalUsed");
        }
      });
    }
  }
});
