// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ForgeTest} from "../ForgeTest.sol";

/// @dev A call to a protected function, and the wallet whose second factor it needs.
struct Call {
    address wallet;
    address caller;
    address target;
    bytes data;
}

/// @dev An approval, or with an empty proof an escape.
struct Grant {
    Call call;
    bytes proof;
    uint256 readyAt;
    bool spent;
    bool voided;
}

/// @dev What may pass, kept as a plain list that shares nothing with the authenticator's bitmap, ids and epochs.
abstract contract Ledger is ForgeTest {
    uint256 internal constant DELAY = 14 days;
    uint256 private constant WINDOW = 7 days;

    Grant[] internal grants;
    bool internal relayerIsGone;

    uint256 public passedWithoutGrant;
    uint256 public passedAgain;
    uint256 public refusedInSpiteOfGrant;

    function _recordApproval(Call memory call, bytes memory proof) internal {
        Grant storage grant = grants.push();
        (grant.call, grant.proof) = (call, proof);
    }

    /// @dev Gives the time at which the escape must be ready, which a second announcement does not move.
    function _recordEscape(Call memory call) internal returns (uint256 readyAt) {
        Grant storage grant;
        (bool found, uint256 index) = _latest(call, "");
        if (found) {
            grant = grants[index];
            if (!grant.spent && !grant.voided && block.timestamp < grant.readyAt + WINDOW) return grant.readyAt;
        }
        grant = grants.push();
        (grant.call, grant.readyAt) = (call, block.timestamp + DELAY);
        return grant.readyAt;
    }

    function _voidEscapes(address wallet) internal {
        for (uint256 i = 0; i < grants.length; ++i) {
            if (grants[i].call.wallet == wallet && grants[i].proof.length == 0) grants[i].voided = true;
        }
    }

    /// @dev Sends the call with that proof, and compares what happens with what should.
    function _attempt(Call memory call, bytes memory proof, bool hasFirstFactor) internal returns (bool passed) {
        vm.prank(call.caller);
        (passed, ) = call.target.call(abi.encodePacked(call.data, proof, uint16(proof.length), "2FA1"));

        (bool found, uint256 index) = _latest(call, proof);
        bool granted = found && _isGood(grants[index]);
        if (!passed) {
            if (granted && hasFirstFactor) ++refusedInSpiteOfGrant;
        } else if (granted) {
            grants[index].spent = true;
        } else if (found && grants[index].spent) {
            ++passedAgain;
        } else {
            ++passedWithoutGrant;
        }
    }

    function _isGood(Grant storage grant) private view returns (bool) {
        if (grant.spent || grant.voided) return false;
        if (grant.proof.length != 0) return !relayerIsGone;
        return block.timestamp >= grant.readyAt && block.timestamp < grant.readyAt + WINDOW;
    }

    function _latest(Call memory call, bytes memory proof) private view returns (bool found, uint256 index) {
        bytes32 wanted = keccak256(abi.encode(call, proof));
        for (index = grants.length; index > 0;) {
            --index;
            if (keccak256(abi.encode(grants[index].call, grants[index].proof)) == wanted) return (true, index);
        }
    }
}
