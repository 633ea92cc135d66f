import { isMap, isSeq, type Document } from "yaml";
import { messageOf, SetupError } from "../common/errors";
import { replaceFile } from "../common/replace-file";
import { readConfigDocument } from "../settings/load-settings";

// How `deploy` writes to the operator's settings, keeping their comments and placeholders.

type Files = [string, ...string[]];

export function addChain(files: Files, chain: { chainId: number; rpcUrl: string; authenticator: string }): void {
  editChains(files, `chain ${chain.chainId} with the authenticator ${chain.authenticator}`, (document) => {
    if (!document.get("chains")) document.set("chains", document.createNode([]));
    const chains = document.get("chains");
    if (!isSeq(chains)) throw new Error("chains is not written out as a list");
    chains.flow = false;
    chains.add(document.createNode(chain));
  });
}

/** `index` is the chain's place in the list, where its id may be a placeholder. */
export function addSafeGuard(files: Files, index: number, safeGuard: string): void {
  editChains(files, `safeGuard: "${safeGuard}" to the chain`, (document) => {
    const chain = document.getIn(["chains", index]);
    if (!isMap(chain)) throw new Error("the chain is not written out in chains");
    chain.set("safeGuard", safeGuard);
  });
}

/** A later file's list replaces an earlier one's, so the last file that has a list is the one that counts. */
function editChains(files: Files, what: string, edit: (document: Document) => void): void {
  const file = files.findLast((name) => readConfigDocument(name).get("chains")) ?? files[0];
  try {
    const document = readConfigDocument(file);
    edit(document);
    replaceFile(file, document.toString({ defaultStringType: "QUOTE_DOUBLE", defaultKeyType: "PLAIN" }));
  } catch (error) {
    throw new SetupError(`Cannot write ${file}: ${messageOf(error)}. The contract is deployed: add ${what} by hand.`);
  }
}
