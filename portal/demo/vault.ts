import { BrowserProvider, Contract, Interface, type ContractTransactionResponse, type Eip1193Provider } from "ethers";
import { RelayerClient, wrapSigner, type PagePrompt } from "../../sdk/client";

export const VAULT_ABI = new Interface([
  "function balanceOf(address wallet) view returns (uint256)",
  "function deposit() payable",
  "function withdraw(uint256 amount)",
  "error VaultInsufficientBalance(uint256 balance, uint256 needed)",
]);

export interface Status {
  inVault: bigint;
  inWallet: bigint;
  enrolled: boolean;
}

export interface Vault {
  wallet: string;
  portalUrl: string;
  status(): Promise<Status>;
  deposit(amount: bigint): Promise<number | undefined>;
  /** These two return the number of the block. */
  withdraw(amount: bigint, confirmOnPage: (prompt: PagePrompt) => void): Promise<number | undefined>;
  withdrawWithKeyAlone(amount: bigint): Promise<number | undefined>;
}

/** All that this dapp knows of two-factor authentication is the one call to `wrapSigner`. */
export async function openVault(): Promise<Vault> {
  const config = (await (await fetch("config.json")).json()) as { relayerUrl: string; vault: string };
  const provider = new BrowserProvider(window.ethereum as Eip1193Provider, undefined, { cacheTimeout: -1 });
  const signer = await provider.getSigner();
  const { chainId } = await provider.getNetwork();
  const relayer = new RelayerClient(config.relayerUrl);
  const vault = new Contract(config.vault, VAULT_ABI, signer);
  const mined = async (sent: Promise<unknown>): Promise<number | undefined> =>
    (await ((await sent) as ContractTransactionResponse).wait())?.blockNumber;

  return {
    wallet: signer.address,
    portalUrl: `${config.relayerUrl}/portal/`,
    async status() {
      // Changing a factor in the portal ends this session.
      const signIn = () => relayer.signIn(signer, chainId).then(() => relayer.currentSession());
      const { enrolled } = await (relayer.token ? relayer.currentSession().catch(signIn) : signIn());
      const inVault = (await vault.getFunction("balanceOf")(signer.address)) as bigint;
      return { enrolled, inVault, inWallet: await provider.getBalance(signer.address) };
    },
    deposit: (value) => mined(vault.getFunction("deposit")({ value })),
    withdraw: (amount, confirmOnPage) =>
      mined(vault.connect(wrapSigner(signer, { relayer, confirmOnPage })).getFunction("withdraw")(amount)),
    withdrawWithKeyAlone: (amount) => mined(vault.getFunction("withdraw")(amount)),
  };
}
