import { expect } from "chai";
import { exec } from "node:child_process";
import { promisify } from "node:util";
import { MINUTE } from "../../relayer/common/clock";
import { describeOnPostgres } from "../support/database";
import { eventually, install } from "../support/installation";
import { expectNothingLost, isFlowing, LENIENT, runClient, tally } from "./ledger";

const RESTARTS = Number(process.env.RESTARTS ?? 4);
const CLIENTS = 8;
/** `immediate` is a crash, after which the server recovers from its log. */
const MODES = ["immediate", "fast"];

describeOnPostgres(`${RESTARTS} restarts of PostgreSQL under load`, () => {
  let site;
  before(async () => (site = await install({ config: LENIENT })));
  after(() => site.remove());

  it("lose nothing acknowledged and revive no code, and the same process serves on", async function () {
    const restart = process.env.ONLY2FA_TEST_POSTGRES_RESTART;
    // A server that is not a throwaway one is left alone.
    if (!restart) this.skip();
    this.timeout(RESTARTS * MINUTE);
    const figures = { enrolments: 0, acknowledged: 0, cutOff: 0 };
    const instance = await site.serve();

    for (let round = 0; round < RESTARTS; round++) {
      const people = [];
      const clients = Array.from({ length: CLIENTS }, () => runClient(instance, people));
      await eventually("approvals are flowing", () => isFlowing(people));
      await promisify(exec)(`${restart} --mode ${MODES[round % MODES.length]}`);
      for (const error of await Promise.all(clients))
        expect(error.message, error.stack).to.include("store_unavailable");
      tally(figures, people);

      await eventually("it is ready", async () => (await instance.request("GET", "/readyz")).status === 200);
      await Promise.all(people.map((person) => expectNothingLost(instance, person)));
    }
    expect(instance.output.stderr).not.to.include('"status":500');
    console.log("     ", figures);
  });
});
