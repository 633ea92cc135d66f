// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ForgeTest} from "../ForgeTest.sol";
import {SafeActors} from "./SafeActors.sol";

/// @dev That each approval and escape passes once, and only when the model says so, is checked by the actors.
abstract contract SafeGuardInvariants is ForgeTest {
    SafeActors private _actors;

    function targetContracts() public view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(_actors);
    }

    function invariant_onlyWhatWasApprovedOrAnnouncedLeaves() public view {
        for (uint256 i = 0; i < 2; ++i) {
            address safe = _actors.safes(i);
            address second = _actors.SECOND_APPROVER();
            vm.assertEq(safe.balance, 1 ether - _actors.allowed(safe), "balance");
            vm.assertEq(_actors.GUARD().getApprovers(safe).length, _actors.approves(safe, second) ? 2 : 1, "approvers");
        }
    }

    /// @dev Whatever a run has left behind, the owner with both keys gets out.
    function afterInvariant() public {
        _actors.rehearseWayOut(false);
        _actors.rehearseWayOut(true);
    }

    function _start(string memory package, string memory name) internal {
        string memory folder = string.concat("node_modules/", package, "/build/artifacts/contracts/");
        _actors = new SafeActors(
            string.concat(folder, name, ".sol/", name, ".json"),
            string.concat(folder, "proxies/", name, "Proxy.sol/", name, "Proxy.json")
        );
    }
}

contract Safe130Invariants is SafeGuardInvariants {
    function setUp() public {
        _start("@gnosis.pm/safe-contracts", "GnosisSafe");
    }
}

contract Safe141Invariants is SafeGuardInvariants {
    function setUp() public {
        _start("@safe-global/safe-contracts", "Safe");
    }
}

contract Safe150Invariants is SafeGuardInvariants {
    function setUp() public {
        _start("@safe-global/safe-smart-account", "Safe");
    }
}
