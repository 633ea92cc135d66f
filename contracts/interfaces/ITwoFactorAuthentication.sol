// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorErrors} from "./ITwoFactorErrors.sol";

/// @title The authenticator's interface
/// @notice Checks relayers' approvals and spends each of them once.
interface ITwoFactorAuthentication is ITwoFactorErrors {
    /// @notice An approval for `primaryWallet` was spent.
    event ApprovalUsed(address indexed primaryWallet, uint64 nonce);

    /// @notice Approvals signed by `relayer` count from now on.
    event RelayerAdded(address indexed relayer);

    /// @notice Approvals signed by `relayer` no longer count.
    event RelayerRemoved(address indexed relayer);

    /// @notice `primaryWallet` bound its recovery wallet.
    event RecoveryWalletSet(address indexed primaryWallet, address indexed recoveryWallet);

    /// @notice The zero address cannot be a relayer.
    error TwoFactorInvalidRelayer(address relayer);

    /// @notice `relayer` cannot be removed, because it is not trusted.
    error TwoFactorUnknownRelayer(address relayer);

    /// @notice A recovery wallet is neither the zero address nor the primary wallet itself.
    error TwoFactorInvalidRecoveryWallet(address recoveryWallet);

    /// @notice The sender has already bound `recoveryWallet`.
    error TwoFactorRecoveryWalletAlreadySet(address recoveryWallet);

    /// @notice Spends an approval of a call to the sender, or reverts with the reason why it cannot.
    /// @dev The approval's `target` is `msg.sender`, so only the contract that it names can spend it.
    /// @param primaryWallet The wallet whose second factor the relayer checked.
    /// @param caller Who called the protected contract.
    /// @param value The wei sent with that call.
    /// @param callHash The keccak-256 hash of that call, without its trailer.
    /// @param proof The proof from the trailer. An empty one spends a ready escape instead of an approval.
    /// @return True. A protected contract treats any other answer as a refusal.
    function verifySignature(
        address primaryWallet,
        address caller,
        uint256 value,
        bytes32 callHash,
        bytes calldata proof
    ) external returns (bool);

    /// @notice Trusts `relayer`, beside the relayers trusted so far. Only the owner may call this.
    /// @dev WARNING: any trusted relayer can approve any wallet, so all of them must share one store of factors.
    function setRelayer(address relayer) external;

    /// @notice Stops trusting `relayer`, which voids its outstanding approvals. Only the owner may call this.
    /// @dev Trusting the same key again revives those that have not expired.
    function removeRelayer(address relayer) external;

    /// @notice Binds the wallet whose signature lets the sender enrol a new factor, and which announces its escapes.
    /// To change it, call `removeRecoveryWallet` first.
    /// @dev The call must carry the sender's approval, with the authenticator as its target.
    function setRecoveryWallet(address recoveryWallet) external;

    /// @notice Whether the approval with this `nonce` has been spent.
    function isNonceUsed(uint64 nonce) external view returns (bool);

    /// @notice Whether approvals signed by `relayer` count.
    function isTrustedRelayer(address relayer) external view returns (bool);

    /// @notice The recovery wallet of `primaryWallet`, or the zero address if it has none.
    function getRecoveryWallet(address primaryWallet) external view returns (address);
}
