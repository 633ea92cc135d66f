// `npm run demo`: each scene runs on a local chain and the real relayer, and fails unless it ends as it should.
import { serveLocalChain } from "../support/local-chain";
import { safeScene } from "./safe-scene";
import { theftScene } from "./theft-scene";
import { vaultScene } from "./vault-scene";

async function main(): Promise<void> {
  const chain = await serveLocalChain();
  try {
    // The last one moves the chain's clock.
    for (const play of [vaultScene, safeScene, theftScene]) await play(chain);
  } finally {
    await chain.close();
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
