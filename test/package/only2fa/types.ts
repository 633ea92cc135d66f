// Only type-checked: as an ES module, as CommonJS, and for a bundler.
import { BrowserProvider, Contract, type Eip1193Provider, type Wallet } from "ethers";
import { createRelayer } from "only2fa";
import { RelayerClient, TwoFactorError, wrapProvider, wrapSigner } from "only2fa/client";
import { deployTwoFactor } from "only2fa/testing";

export async function use(wallet: Wallet, injected: Eip1193Provider, vault: Contract): Promise<unknown[]> {
  const relayer = new RelayerClient("http://127.0.0.1:8080");
  const secret: string = (await relayer.addFactor({ type: "totp" })).secret;
  const page = await relayer.listApprovals({ before: (await relayer.listApprovals()).next });
  const holdUntil: string | undefined = (await relayer.signIn(wallet, 1n)).hold?.until;
  const wrapped = wrapSigner(wallet, { relayer, askForCode: ({ error }) => (error ? null : "123456") });
  const address: string = wrapped.address;
  // @ts-expect-error A code is a string: as a number it would lose its leading zeros.
  wrapSigner(wallet, { relayer, askForCode: () => 123456 });
  // @ts-expect-error There is no such code.
  const unknown = TwoFactorError.find(null)?.code === "no_such_code";

  return [
    secret,
    holdUntil,
    page.approvals.map(({ callHash }) => callHash),
    address,
    unknown,
    vault.connect(wrapped),
    vault.connect((await deployTwoFactor(wallet)).wrap(wallet, { expired: true })),
    new BrowserProvider(wrapProvider(injected, { relayer, askForCode: async () => "123456" })),
    (await createRelayer({ config: {}, signer: wallet })).app.listen(0),
  ];
}
