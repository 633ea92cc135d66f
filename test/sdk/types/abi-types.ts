// Never run: types.test.ts compiles it. An `@ts-expect-error` that meets no error is one itself.
import { createWalletClient, getContract, http, parseAbi, type Hash } from "viem";
import { mainnet } from "viem/chains";
import { twoFactor } from "../../../sdk/viem";
import { useTwoFactorWrite } from "../../../sdk/wagmi";

const abi = parseAbi(["function withdraw(uint256 amount) returns (bool)", "function deposit() payable"]);
const address = "0x0000000000000000000000000000000000000001";
const relayer = "https://2fa.example.com";
const extension = twoFactor({ relayer, askForCode: () => "" });
const client = createWalletClient({ account: address, chain: mainnet, transport: http() }).extend(extension);

export async function withViem(): Promise<Hash> {
  const { request, result } = await client.simulateContract({ address, abi, functionName: "withdraw", args: [1n] });
  result satisfies boolean;
  // @ts-expect-error It is not `any`.
  result satisfies string;
  // @ts-expect-error No such function.
  await client.writeContract({ address, abi, functionName: "steal" });
  // @ts-expect-error The amount is a bigint.
  await client.estimateContractGas({ address, abi, functionName: "withdraw", args: ["1"] });
  // @ts-expect-error It is not payable.
  await client.writeContract({ address, abi, functionName: "withdraw", args: [1n], value: 1n });
  await client.approveCalls({ calls: [{ to: address, abi, functionName: "withdraw", args: [1n] }] });
  // @ts-expect-error The amount is a bigint.
  await client.approveCalls({ calls: [{ to: address, abi, functionName: "withdraw", args: ["1"] }] });
  await getContract({ address, abi, client }).write.withdraw([1n]);
  const anonymous = createWalletClient({ chain: mainnet, transport: http() }).extend(extension);
  // @ts-expect-error Neither the client nor the call has an account.
  await anonymous.writeContract({ address, abi, functionName: "deposit" });
  return client.writeContract(request);
}

export function useWithWagmi(): Promise<Hash> {
  const { writeContract, writeContractAsync } = useTwoFactorWrite({ relayer });
  // @ts-expect-error The amount is a bigint.
  writeContract({ address, abi, functionName: "withdraw", args: ["1"] });
  return writeContractAsync({ address, abi, functionName: "withdraw", args: [1n] });
}
