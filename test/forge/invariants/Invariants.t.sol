// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ForgeTest} from "../ForgeTest.sol";
import {Actors} from "./Actors.sol";

contract Invariants is ForgeTest {
    struct FuzzSelector {
        address addr;
        bytes4[] selectors;
    }

    Actors private actors;

    function setUp() public {
        actors = new Actors();
    }

    function invariant_nothingPassesWithoutAnApprovalOrAReadyEscape() public view {
        vm.assertEq(actors.passedWithoutGrant(), 0, "calls that passed without leave");
    }

    function invariant_eachPassesOnce() public view {
        vm.assertEq(actors.passedAgain(), 0, "calls that passed again");
        vm.assertEq(actors.refusedInSpiteOfGrant(), 0, "calls that should have passed");
    }

    function invariant_neitherKeyAloneMovesFunds() public view {
        uint256 kept = actors.vaults(0).balance + actors.vaults(1).balance + actors.HAVEN().balance;
        vm.assertEq(kept, actors.DEPOSITS(), "wei that the owners still have");
    }

    /// @dev Tried from every state that a run reaches, and then undone.
    /// forge-config: default.invariant.runs = 12
    function invariant_theOwnerWithBothKeysCanGetOut() public {
        uint256 snapshot = vm.snapshotState();
        actors.ownersGetOut();
        uint256 freed = actors.HAVEN().balance;
        vm.revertToStateAndDelete(snapshot);
        vm.assertEq(freed, actors.DEPOSITS(), "wei that the owners got out");
    }

    function targetContracts() public view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(actors);
    }

    function excludeSelectors() public view returns (FuzzSelector[] memory excluded) {
        excluded = new FuzzSelector[](1);
        excluded[0] = FuzzSelector(address(actors), new bytes4[](1));
        excluded[0].selectors[0] = Actors.ownersGetOut.selector;
    }
}
