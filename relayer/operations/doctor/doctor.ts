import { ZeroAddress } from "ethers";
import { ChainReader } from "../../chain/chain-reader";
import { loadListedContracts } from "../../chain/listed-contracts";
import { openSigner } from "../../chain/open-signer";
import { probe } from "../../chain/outside-signer";
import type { ApprovalSigner } from "../../chain/signer";
import { messageOf } from "../../common/errors";
import type { Context } from "../../core/context";
import type { Settings } from "../../settings/settings";
import { checkChain } from "./check-chain";
import { checkMail, checkPublicUrl, checkSms } from "./check-delivery";
import { checkKeys, checkStore } from "./check-store";
import { examine, fault, ok, warning, type Finding, type Verdict } from "./finding";

/** Looks at all that a relayer with these settings depends on. It changes nothing, so it may run beside one. */
export async function diagnose(parts: Pick<Context, "settings" | "clock" | "log">): Promise<Finding[]> {
  const { settings, clock, log } = parts;
  const keys = await examine("keys", () => checkKeys(settings));
  let address: string | undefined;
  const signer = await examine("signer", async () => {
    const opened = await openSigner(settings);
    address = opened.address;
    return checkSigner(opened).finally(() => opened.close?.());
  });
  const others = await Promise.all([
    keys.status === "fault" ? [] : examine("store", () => checkStore(settings)),
    examine("chains", () => checkListing(settings)),
    ...settings.chains.map((chain) => checkChain(new ChainReader(chain, parts), address, clock())),
    examine("mail", () => checkMail(settings.mail, log)),
    examine("SMS", () => checkSms(settings.services.mfa, log)),
    examine("publicUrl", () => checkPublicUrl(settings.http.publicUrl)),
  ]);
  return [keys, signer, ...others.flat()];
}

function checkSigner(signer: ApprovalSigner): Promise<Verdict> {
  return probe(signer, { chainId: 1, authenticator: ZeroAddress }).then(
    () => ok(`It signs as ${signer.address}.`),
    ({ cause }: Error) => fault(`It does not sign (${messageOf(cause)}). Check keys.signerModule and its device.`),
  );
}

function checkListing({ chains }: Settings): Verdict {
  if (chains.length === 0) return warning("There is none, so wallets cannot sign in. `only2fa deploy` adds one.");
  chains.forEach(loadListedContracts);
  return ok(`The settings name ${chains.map(({ chainId }) => chainId).join(", ")}.`);
}
