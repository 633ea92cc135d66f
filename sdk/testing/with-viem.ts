import type * as Viem from "viem";
import type * as Accounts from "viem/accounts";
import type * as Actions from "viem/actions";
import { APPROVAL_TYPES, approvalDomain } from "../protocol/approval";
import { authenticatorArtifact } from "../protocol/artifacts";
import { approvingActions } from "../viem/actions";
import { libraryOf } from "../viem/parts";
import { testApprover } from "./test-approver";
import type { Toolkit } from "./toolkit";
import type { ViemTestTwoFactor, ViemWallet } from "./viem-types";

export type ViemModules = typeof Viem &
  typeof Actions &
  Pick<typeof Accounts, "generatePrivateKey" | "privateKeyToAccount">;

type Wallet = Viem.Client<Viem.Transport, Viem.Chain | undefined, Viem.Account>;

export async function deployWithViem(viem: ViemModules, wallet: ViemWallet): Promise<ViemTestTwoFactor> {
  const owner = wallet as Wallet;
  const toolkit = toolkitOf(viem, owner);
  const trustedKey = toolkit.newKey();
  const { bytecode, abi } = authenticatorArtifact() as { bytecode: Viem.Hex; abi: Viem.Abi };
  const args = [owner.account.address, [trustedKey.address]];
  const hash = await viem.deployContract(owner, { abi, bytecode, args, chain: owner.chain ?? null });
  const { contractAddress, status } = await viem.waitForTransactionReceipt(owner, { hash });
  if (status !== "success" || !contractAddress) throw new Error(`The authenticator's deployment ${hash} reverted.`);
  const address = viem.getAddress(contractAddress);
  const deployment = { chainId: await viem.getChainId(owner), authenticator: address };
  const { settingsOf, ...approver } = testApprover(toolkit, trustedKey, deployment);
  return {
    ...approver,
    address,
    authenticator: { address, abi },
    wrap: (sender, options) =>
      (sender as ViemWallet as Wallet).extend((client) => approvingActions(viem, client, settingsOf(options))) as never,
  };
}

function toolkitOf(viem: ViemModules, owner: Wallet): Toolkit {
  return {
    library: libraryOf(viem),
    newKey() {
      const account = viem.privateKeyToAccount(viem.generatePrivateKey());
      return {
        address: account.address,
        async sign(deployment, approval) {
          const domain = approvalDomain(deployment) as Viem.TypedDataDomain;
          const typedData = { domain, types: APPROVAL_TYPES, primaryType: "Approval", message: { ...approval } };
          const signature = viem.parseSignature(await account.signTypedData(typedData));
          return viem.serializeCompactSignature(viem.signatureToCompactSignature(signature));
        },
      };
    },
    async timestampOf(blockTag) {
      const block = await owner.request({ method: "eth_getBlockByNumber", params: [blockTag, false] });
      return Number(block?.timestamp);
    },
    async addressOf(wallet) {
      const given = (await wallet) as string | { address?: string; account?: { address: string } };
      return viem.getAddress(typeof given === "string" ? given : (given.address ?? given.account?.address ?? ""));
    },
  };
}
