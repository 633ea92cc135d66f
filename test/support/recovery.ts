import { Wallet } from "ethers";
import { bodyOf } from "./http";
import { User } from "./user";

/** Binds a new recovery wallet to the user's wallet on chain, with an approval, and returns it. */
export async function bindRecoveryWallet(user) {
  const { authenticator } = user.relayer;
  const recoveryWallet = Wallet.createRandom();
  const call = {
    to: authenticator.target,
    data: authenticator.interface.encodeFunctionData("setRecoveryWallet", [recoveryWallet.address]),
  };
  const [{ data }] = bodyOf(await user.approve(undefined, { calls: [call] }), 201).approvals;
  await user.wallet.sendTransaction({ to: call.to, data });
  return recoveryWallet;
}

export async function tryRecovery({ relayer, wallet }, recoveryWallet) {
  const signed = await relayer.signChallenge(recoveryWallet, { recover: wallet.address });
  return relayer.request("POST", "/v1/recoveries", {
    body: { chainId: 31337, primaryWallet: wallet.address, ...signed },
  });
}

/** The user in the session that their recovery wallet opens. */
export async function recover(user, recoveryWallet) {
  const { token } = bodyOf(await tryRecovery(user, recoveryWallet), 201);
  return new User(user.relayer, { wallet: user.wallet, token });
}
