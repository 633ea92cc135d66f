import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { ContractFactory, JsonRpcProvider } from "ethers";
import { explainError, RelayerClient, wrapSigner } from "only2fa/client";
import { deployTwoFactor } from "only2fa/testing";
import { generateSync } from "otplib";

const [rpcUrl, relayerUrl, authenticator] = process.argv.slice(2);
const { abi, bytecode } = createRequire(import.meta.url)("only2fa/abi/Vault.json");

const provider = new JsonRpcProvider(rpcUrl, undefined, { cacheTimeout: -1 });
const signer = await provider.getSigner(1);
const deployVault = async (address) => {
  const vault = await new ContractFactory(abi, bytecode, signer).deploy(address);
  await vault.deposit({ value: 100n });
  return vault;
};
const vault = await deployVault(authenticator);

const relayer = new RelayerClient(relayerUrl);
await relayer.signIn(signer, (await provider.getNetwork()).chainId);
const { id, secret } = await relayer.addFactor({ type: "totp" });
const codeIn = (seconds) => generateSync({ secret, epoch: Math.floor(Date.now() / 1000) + seconds });
await relayer.confirmFactor(id, codeIn(0));

await assert.rejects(vault.withdraw(40n), (error) => /needs a two-factor approval/.test(explainError(error)));
// Enrolling spent this step's code, and the relayer takes the next step's already.
await vault.connect(wrapSigner(signer, { relayer: relayerUrl, askForCode: () => codeIn(30) })).withdraw(40n);
assert.equal(await vault.balanceOf(signer), 60n);

// The Hardhat project loads the test helpers by `require`; here they work by `import`.
const twoFactor = await deployTwoFactor(signer);
const testVault = await deployVault(twoFactor.address);
await testVault.connect(twoFactor.wrap(signer)).withdraw(1n);
assert.equal(await testVault.balanceOf(signer), 99n);
provider.destroy();
