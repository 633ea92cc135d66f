// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {OwnerSchedule} from "../libraries/OwnerSchedule.sol";
import {TwoFactorBaseUpgradeable} from "./TwoFactorBaseUpgradeable.sol";

/// @title `TwoFactorGuardedOwner` for upgradeable contracts
/// @notice Disabling protection, and transferring or renouncing ownership, take either the owner's own approval or a
/// public delay. It needs no initializer beyond `__TwoFactorBase_init`, so a proxy that is on
/// `TwoFactorBaseUpgradeable` gains the guard by a plain upgrade.
/// @dev WARNING: whoever can upgrade can remove the guard, so call `_spendApproval(owner())` in `_authorizeUpgrade`.
/// The warnings of `TwoFactorGuardedOwner` hold too.
abstract contract TwoFactorGuardedOwnerUpgradeable is TwoFactorBaseUpgradeable {
    using OwnerSchedule for mapping(uint256 => uint256);

    /// @custom:storage-location erc7201:only2fa.storage.TwoFactorGuardedOwner
    struct TwoFactorGuardedOwnerStorage {
        // A new epoch voids every scheduled action at once, however many a thief has scheduled.
        uint64 epoch;
        mapping(uint64 epoch => mapping(uint256 action => uint256 readyAt)) schedule;
    }

    /// @notice How long a scheduled action stays ready, so that a forgotten one is no standing way around the guard.
    uint256 public constant SCHEDULE_WINDOW = OwnerSchedule.WINDOW;

    // keccak256(abi.encode(uint256(keccak256("only2fa.storage.TwoFactorGuardedOwner")) - 1)) & ~bytes32(uint256(0xff))
    bytes32 private constant STORAGE_LOCATION = 0xf27fffccc711e15d14d1b59a61f55e45e35c73b075adf9239b654a7d27768a00;

    /// @dev In the code, not in storage, so that no proxy can be left without a delay.
    /// @custom:oz-upgrades-unsafe-allow state-variable-immutable
    uint32 private immutable DELAY;

    /// @notice From `readyAt`, the owner can disable protection without an approval.
    event DisablingScheduled(uint256 readyAt);

    /// @notice From `readyAt`, the owner can hand over to `newOwner` (zero: renounce) without an approval.
    event OwnershipTransferScheduled(address indexed newOwner, uint256 readyAt);

    /// @notice Every scheduled action is void.
    event ScheduleCancelled();

    /// @notice Without a delay there would be no guard.
    error TwoFactorInvalidDelay(uint32 delay);

    /// @notice The action is scheduled already, for `readyAt`.
    error TwoFactorAlreadyScheduled(uint256 readyAt);

    /// @notice Fixes the delay for every proxy of this implementation.
    /// @param delay Seconds that an action without an approval must wait. Leave time to notice a theft, and to sit out
    /// a hold on the owner's wallet, during which it cannot cancel.
    /// @custom:oz-upgrades-unsafe-allow constructor
    constructor(uint32 delay) {
        if (delay == 0) revert TwoFactorInvalidDelay(delay);
        DELAY = delay;
    }

    /// @notice Starts the delay after which `disable2FAProtection` needs no approval.
    function scheduleDisabling() external onlyOwner {
        emit DisablingScheduled(_scheduleAction(OwnerSchedule.DISABLE));
    }

    /// @notice Starts the delay after which `transferOwnership(newOwner)` needs no approval.
    /// @param newOwner The zero address schedules `renounceOwnership`.
    function scheduleOwnershipTransfer(address newOwner) external onlyOwner {
        emit OwnershipTransferScheduled(newOwner, _scheduleAction(uint160(newOwner)));
    }

    /// @notice Voids every scheduled action. Needs the owner's approval, so that a thief cannot block the way out.
    function cancelSchedule() external onlyOwner {
        _spendApproval(owner());
        ++_guardStorage().epoch;
        emit ScheduleCancelled();
    }

    /// @notice The seconds that an action without an approval must wait.
    function ownerDelay() external view returns (uint32) {
        return DELAY;
    }

    /// @notice When the scheduled disabling is ready, or zero if there is none or it has lapsed.
    function disablingReadyAt() external view returns (uint256) {
        return _currentSchedule().readyAt(OwnerSchedule.DISABLE);
    }

    /// @notice When the scheduled transfer to `newOwner` is ready, or zero if there is none or it has lapsed.
    function ownershipTransferReadyAt(address newOwner) external view returns (uint256) {
        return _currentSchedule().readyAt(uint160(newOwner));
    }

    function _disable2FA() internal virtual override {
        _authorize(OwnerSchedule.DISABLE);
        super._disable2FA();
    }

    /// @dev A disabling scheduled while protection was off does not outlive its return. Enabling what is enabled
    /// cancels nothing: the key alone could otherwise block the way out.
    function _enable2FA() internal virtual override {
        if (!enabled2FA()) _currentSchedule().take(OwnerSchedule.DISABLE);
        super._enable2FA();
    }

    /// @dev Every change of owner ends here, so no order of inheritance gets around the guard, which holds even while
    /// protection is off. Only the initializer of an ownerless or half-built proxy names an owner freely.
    function _transferOwnership(address newOwner) internal virtual override {
        if (owner() != address(0) && address(this).code.length != 0) {
            _authorize(uint160(newOwner));
            ++_guardStorage().epoch; // A new owner inherits nothing that an earlier one scheduled.
        }
        super._transferOwnership(newOwner);
    }

    function _scheduleAction(uint256 action) private returns (uint256) {
        (bool started, uint256 readyAt) = _currentSchedule().tryStart(action, DELAY);
        if (!started) revert TwoFactorAlreadyScheduled(readyAt);
        return readyAt;
    }

    function _authorize(uint256 action) private {
        if (!_currentSchedule().take(action)) _spendApproval(owner());
    }

    function _currentSchedule() private view returns (mapping(uint256 action => uint256 readyAt) storage) {
        TwoFactorGuardedOwnerStorage storage $ = _guardStorage();
        return $.schedule[$.epoch];
    }

    function _guardStorage() private pure returns (TwoFactorGuardedOwnerStorage storage $) {
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            $.slot := STORAGE_LOCATION
        }
    }
}
