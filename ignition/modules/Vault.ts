import { buildModule } from "@nomicfoundation/hardhat-ignition/modules";
import Authenticator from "./Authenticator";

/** The example vault, with an authenticator of its own. */
export default buildModule("Vault", (m) => {
  const { authenticator } = m.useModule(Authenticator);
  return { authenticator, vault: m.contract("Vault", [authenticator]) };
});
