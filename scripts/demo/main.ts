// `npm run demo`: each scene runs on a local chain and the real relayer, and fails unless it ends as it should.
import { serveLocalChain } from "../support/local-chain";
import { vaultScene } from "./vault-scene";

async function main(): Promise<void> {
  const chain = await serveLocalChain();
  try {
    for (const play of [vaultScene]) await play(chain);
  } finally {
    await chain.close();
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
