// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

/// @title The timing of a guarded owner's actions
/// @notice An action waits out a delay, is then ready for `WINDOW`, and runs once.
/// @dev An action is the disabling, or a transfer, named by its new owner. A schedule maps it to when it is ready.
library OwnerSchedule {
    /// @dev So that a forgotten action is no standing way around the guard.
    uint256 internal constant WINDOW = 7 days;

    /// @dev No address is as large as this.
    uint256 internal constant DISABLE = type(uint256).max;

    /// @dev Schedules the action unless it is pending: restarting the delay would be a way to cancel it.
    function tryStart(
        mapping(uint256 action => uint256) storage schedule,
        uint256 action,
        uint32 delay
    ) internal returns (bool started, uint256 time) {
        time = readyAt(schedule, action);
        if (time != 0) return (false, time);
        time = block.timestamp + delay;
        schedule[action] = time;
        return (true, time);
    }

    /// @dev Takes the action off the schedule, ready or not.
    function take(
        mapping(uint256 action => uint256) storage schedule,
        uint256 action
    ) internal returns (bool wasReady) {
        uint256 time = readyAt(schedule, action);
        delete schedule[action];
        // solhint-disable-next-line gas-strict-inequalities
        return time != 0 && block.timestamp >= time;
    }

    /// @dev Zero unless the action is waiting or ready.
    function readyAt(
        mapping(uint256 action => uint256) storage schedule,
        uint256 action
    ) internal view returns (uint256) {
        uint256 time = schedule[action];
        return block.timestamp < time + WINDOW ? time : 0;
    }
}
