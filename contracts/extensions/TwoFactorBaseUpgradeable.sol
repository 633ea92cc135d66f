// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {OwnableUpgradeable} from "@openzeppelin/contracts-upgradeable/access/OwnableUpgradeable.sol";
import {ITwoFactorBase} from "../interfaces/ITwoFactorBase.sol";
import {ApprovalTrailer} from "../libraries/ApprovalTrailer.sol";

/// @title `TwoFactorBase` for upgradeable contracts
/// @notice Call `__TwoFactorBase_init` from the initializer. Until then every `only2FA` function reverts.
/// @dev WARNING: the owner's key alone can switch protection off, and whoever can upgrade can remove it.
/// `TwoFactorGuardedOwnerUpgradeable` guards the owner.
///
/// The switch is repeated here and not inherited from a parent shared with `TwoFactorBase`, since Solidity finds no
/// inherited member in `abi.encodeCall(TwoFactorBase.disable2FAProtection, ())`.
abstract contract TwoFactorBaseUpgradeable is ITwoFactorBase, OwnableUpgradeable {
    /// @custom:storage-location erc7201:only2fa.storage.TwoFactorBase
    struct TwoFactorBaseStorage {
        address authenticator;
        // Inverted, so that blank storage means protected.
        bool protectionDisabled;
    }

    // keccak256(abi.encode(uint256(keccak256("only2fa.storage.TwoFactorBase")) - 1)) & ~bytes32(uint256(0xff))
    bytes32 private constant STORAGE_LOCATION = 0x127f73201b9376155ad09aba73a3fc3e51c261a2611bf6aadee7fbfefe58d400;

    /// @dev Spends an approval of this call, given with the second factor of `primaryWallet`.
    ///
    /// WARNING: this is a second factor, never the first: check the caller as you would without it. It belongs on
    /// entry points, once a call. See `TwoFactorBase`.
    modifier only2FA(address primaryWallet) {
        _check2FA(primaryWallet);
        _;
    }

    /// @inheritdoc ITwoFactorBase
    function enable2FAProtection() external onlyOwner {
        _enable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function disable2FAProtection() external onlyOwner {
        _disable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function enabled2FAProtection() external onlyOwner {
        _enable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function disabled2FAProtection() external onlyOwner {
        _disable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function twoFactorAuthenticator() external view returns (address) {
        return _twoFactorStorage().authenticator;
    }

    /// @inheritdoc ITwoFactorBase
    function enabled2FA() public view returns (bool) {
        return !_twoFactorStorage().protectionDisabled;
    }

    // solhint-disable func-name-mixedcase

    /// @dev Sets the authenticator and the owner. The owner is named, because the sender is often a factory.
    function __TwoFactorBase_init(address authenticator, address initialOwner) internal onlyInitializing {
        __Ownable_init(initialOwner);
        __TwoFactorBase_init_unchained(authenticator);
    }

    /// @dev Sets the authenticator alone: for a contract that has its owner already, as in a reinitializer.
    function __TwoFactorBase_init_unchained(address authenticator) internal onlyInitializing {
        if (authenticator.code.length == 0) revert TwoFactorInvalidAuthenticator(authenticator);
        _twoFactorStorage().authenticator = authenticator;
    }

    // solhint-enable func-name-mixedcase

    /// @dev Both spellings of the switch end here. No access check.
    function _enable2FA() internal virtual {
        _twoFactorStorage().protectionDisabled = false;
        emit TwoFactorProtectionEnabled();
    }

    /// @dev Both spellings of the switch end here. No access check.
    function _disable2FA() internal virtual {
        _twoFactorStorage().protectionDisabled = true;
        emit TwoFactorProtectionDisabled();
    }

    /// @dev What `only2FA` does. Call it directly to ask for an approval only sometimes, say above an amount.
    function _check2FA(address primaryWallet) internal virtual {
        if (enabled2FA()) _spendApproval(primaryWallet);
    }

    /// @dev Spends an approval of this call even while protection is off.
    function _spendApproval(address primaryWallet) internal {
        ApprovalTrailer.spend(_twoFactorStorage().authenticator, primaryWallet, _msgSender(), _msgData());
    }

    function _twoFactorStorage() private pure returns (TwoFactorBaseStorage storage $) {
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            $.slot := STORAGE_LOCATION
        }
    }
}
