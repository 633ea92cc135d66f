/* eslint-disable @typescript-eslint/no-require-imports -- Generated, so absent until the contracts are compiled. */
import type { JsonFragment } from "ethers";

export interface Artifact {
  abi: JsonFragment[];
  bytecode: `0x${string}`;
}

export function authenticatorArtifact(): Artifact {
  return require("#abi/TwoFactorAuthentication.json") as Artifact;
}
