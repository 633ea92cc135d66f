import type * as Ethers from "ethers";
import type { TwoFactorAuthentication } from "../../typechain-types/contracts/TwoFactorAuthentication";
import { approvingSigner, providerOf, type WrappedSigner } from "../client/approving-signer";
import { APPROVAL_TYPES, approvalDomain } from "../protocol/approval";
import { authenticatorArtifact } from "../protocol/artifacts";
import { testApprover, type TestApprovalOptions, type TestApprover } from "./test-approver";
import type { Toolkit } from "./toolkit";

export interface TestTwoFactor extends TestApprover {
  /** What a protected contract's constructor takes. */
  address: string;
  /** Connected to its owner. Chai's `revertedWithCustomError` finds the approval errors in it. */
  authenticator: TwoFactorAuthentication & Ethers.Contract;
  /** The signer, with its calls to protected functions approved. */
  wrap<S extends Ethers.Signer>(signer: S, options?: TestApprovalOptions): WrappedSigner<S>;
}

export async function deployWithEthers(ethers: typeof Ethers, owner: Ethers.Signer): Promise<TestTwoFactor> {
  const toolkit = toolkitOf(ethers, owner);
  const trustedKey = toolkit.newKey();
  const { abi, bytecode } = authenticatorArtifact();
  const authenticator = await new ethers.ContractFactory(abi, bytecode, owner).deploy(owner, [trustedKey.address]);
  await authenticator.waitForDeployment();
  const address = await authenticator.getAddress();
  const { chainId } = await providerOf(owner).getNetwork();
  const { settingsOf, ...approver } = testApprover(toolkit, trustedKey, { chainId, authenticator: address });
  return {
    ...approver,
    address,
    authenticator: authenticator as TestTwoFactor["authenticator"],
    wrap: (signer, options) => approvingSigner(ethers, signer, settingsOf(options)),
  };
}

function toolkitOf(ethers: typeof Ethers, owner: Ethers.Signer): Toolkit {
  const { getAddress, keccak256, resolveAddress, Signature, Transaction, Wallet } = ethers;
  const provider = providerOf(owner);
  return {
    library: { getAddress, keccak256, parseTransaction: (signed) => Transaction.from(signed) },
    newKey() {
      const wallet = Wallet.createRandom();
      return {
        address: wallet.address,
        sign: async (deployment, approval) =>
          Signature.from(await wallet.signTypedData(approvalDomain(deployment), APPROVAL_TYPES, approval))
            .compactSerialized,
      };
    },
    async timestampOf(blockTag) {
      const block = await (provider.send?.("eth_getBlockByNumber", [blockTag, false]) ?? provider.getBlock(blockTag));
      return Number((block as { timestamp: string | number }).timestamp);
    },
    addressOf: async (wallet) => resolveAddress(wallet as Ethers.AddressLike),
  };
}
