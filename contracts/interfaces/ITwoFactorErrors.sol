// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title Why an approval is refused
/// @notice The authenticator and the protected contract both inherit these, so either ABI decodes every refusal.
interface ITwoFactorErrors {
    /// @notice The calldata does not end in an approval trailer.
    error TwoFactorApprovalMissing();

    /// @notice The trailer's length field reaches beyond the calldata, or the proof has the wrong size.
    /// @dev An empty proof has the right size only while an escape is announced for this very call.
    error TwoFactorApprovalMalformed();

    /// @notice The approval was valid until `deadline`.
    error TwoFactorApprovalExpired(uint48 deadline);

    /// @notice The approval with this `nonce` has been spent.
    error TwoFactorApprovalUsed(uint64 nonce);

    /// @notice No trusted relayer signed this very call.
    /// @dev A call that differs from the approved one recovers to an arbitrary `signer`, and an invalid signature
    /// to the zero address.
    error TwoFactorUntrustedSigner(address signer);

    /// @notice The escape for this call must wait until `readyAt`.
    error TwoFactorEscapeNotReady(uint256 readyAt);

    /// @notice The escape for this call went unused until `lapsedAt`. It can be announced again.
    error TwoFactorEscapeLapsed(uint256 lapsedAt);
}
