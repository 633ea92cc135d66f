import { pathToFileURL } from "node:url";
import { getAddress, type Signer } from "ethers";
import { APPROVAL_TYPES, approvalDomain } from "../../sdk/protocol/approval";
import { messageOf, SetupError } from "../common/errors";
import { readSignerKey } from "../settings/keys";
import type { Settings } from "../settings/settings";
import { OutsideSigner, within } from "./outside-signer";
import { keySigner, type ApprovalSigner } from "./signer";

/** What `keys.signerModule` exports, by name or as its default. */
interface SignerModule {
  getAddress(): string | Promise<string>;
  signDigest(digest: Buffer, options: { signal: AbortSignal }): unknown;
  close?(): unknown;
}

/** The host's ethers signer if there is one, else the module of the settings, else their key. Close it after use. */
export async function openSigner(settings: Settings, given?: Signer): Promise<ApprovalSigner> {
  const { signerModule } = settings.keys;
  const { signerTimeoutSeconds } = settings.limits;
  if (given) {
    return new OutsideSigner(getAddress(await given.getAddress()), signerTimeoutSeconds, ({ deployment, approval }) =>
      given.signTypedData(approvalDomain(deployment), APPROVAL_TYPES, approval),
    );
  }
  if (!signerModule) return keySigner(readSignerKey(settings));
  return within(signerTimeoutSeconds, () => moduleSigner(signerModule, signerTimeoutSeconds)).catch(
    (cause: unknown) => {
      throw new SetupError(`keys.signerModule: cannot use ${signerModule}: ${messageOf(cause)}`, { cause });
    },
  );
}

export async function signerAddress(settings: Settings): Promise<string> {
  const signer = await openSigner(settings);
  await signer.close?.();
  return signer.address;
}

async function moduleSigner(file: string, timeoutSeconds: number): Promise<ApprovalSigner> {
  const loaded = (await import(pathToFileURL(file).href)) as { default?: unknown };
  const module = [loaded.default, loaded].find(isSignerModule);
  if (!module) throw new Error("it must export the functions getAddress and signDigest");
  return new OutsideSigner(
    getAddress(await module.getAddress()),
    timeoutSeconds,
    ({ digest, signal }) => module.signDigest(digest, { signal }),
    async () => void (await within(timeoutSeconds, () => module.close?.())),
  );
}

function isSignerModule(exported: unknown): exported is SignerModule {
  const { getAddress, signDigest } = (exported ?? {}) as Partial<SignerModule>;
  return typeof getAddress === "function" && typeof signDigest === "function";
}
