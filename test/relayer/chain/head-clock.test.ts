import { expect } from "chai";
import { setImmediate as nextTurn } from "node:timers/promises";
import { HeadClock } from "../../../relayer/chain/head-clock";

describe("the chain's head", () => {
  let now, reads, answer, head;
  beforeEach(async () => {
    [now, reads, answer] = [0, 0, async () => 100];
    head = new HeadClock(
      () => (reads++, answer()),
      () => now,
    );
    await head.seconds();
    answer = async () => 200;
  });

  it("is cached, and refreshed in the background before it is a second old", async () => {
    now = 499;
    expect([await head.seconds(), reads]).to.deep.equal([100, 1]);
    now = 500;
    expect(await head.seconds()).to.equal(100);
    await nextTurn();
    expect([await head.seconds(), reads]).to.deep.equal([200, 2]);
  });

  it("is read once for all who find it stale", async () => {
    now = 1000;
    expect([...(await Promise.all([head.seconds(), head.seconds()])), reads]).to.deep.equal([200, 200, 2]);
  });

  it("is the last one known while the node is down, and recovers by itself", async () => {
    answer = () => Promise.reject(new Error("Down"));
    now = 5000;
    expect(await head.seconds()).to.equal(100);
    answer = async () => 300;
    now = 6000;
    await head.seconds();
    await nextTurn();
    expect(await head.seconds()).to.equal(300);
  });
});
