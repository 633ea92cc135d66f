import type { BaseContract, Signer } from "ethers";

const FORWARD_REQUEST_TYPES = {
  ForwardRequest: [
    { name: "from", type: "address" },
    { name: "to", type: "address" },
    { name: "value", type: "uint256" },
    { name: "gas", type: "uint256" },
    { name: "nonce", type: "uint256" },
    { name: "deadline", type: "uint48" },
    { name: "data", type: "bytes" },
  ],
};

/** The argument of OpenZeppelin's `ERC2771Forwarder.execute`, signed by `signer`. */
export async function signForwardRequest(
  forwarder: BaseContract,
  signer: Signer,
  call: { to: string; data: string; deadline: number },
) {
  const from = await signer.getAddress();
  const { name, version, chainId, verifyingContract } = await forwarder.getFunction("eip712Domain")();
  const request = { ...call, from, value: 0, gas: 400_000, nonce: await forwarder.getFunction("nonces")(from) };
  const domain = { name, version, chainId, verifyingContract };
  return { ...request, signature: await signer.signTypedData(domain, FORWARD_REQUEST_TYPES, request) };
}
