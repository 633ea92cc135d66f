// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Why an approval is refused
/// @notice The authenticator and the protected contract both inherit these, so either ABI decodes every refusal.
interface ITwoFactorErrors {
    /// @notice The calldata does not end in an approval trailer.
    error TwoFactorApprovalMissing();

    /// @notice The trailer's length field reaches beyond the calldata, or the proof has the wrong size.
    error TwoFactorApprovalMalformed();

    /// @notice The approval was valid until `deadline`.
    error TwoFactorApprovalExpired(uint48 deadline);

    /// @notice The approval with this `nonce` has been spent.
    error TwoFactorApprovalUsed(uint64 nonce);

    /// @notice No trusted relayer signed this very call.
    /// @dev A call that differs from the approved one recovers to an arbitrary `signer`, and an invalid signature
    /// to the zero address.
    error TwoFactorUntrustedSigner(address signer);
}
