import { buildModule } from "@nomicfoundation/hardhat-ignition/modules";

/** Parameters: `signer`, the address that `only2fa init` prints, and `owner`, which is the deployer by default. */
export default buildModule("Authenticator", (m) => {
  const owner = m.getParameter("owner", m.getAccount(0));
  return { authenticator: m.contract("TwoFactorAuthentication", [owner, [m.getParameter<string>("signer")]]) };
});
