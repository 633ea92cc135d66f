/* eslint-disable @typescript-eslint/no-require-imports -- Mocha loads reporters as CommonJS. */
const { reporters } = require("mocha");

/** Mocha's spec output, closed by one line that CI can read. */
module.exports = class SummaryReporter extends reporters.Spec {
  epilogue() {
    super.epilogue();
    const { passes, failures } = this.stats;
    console.log(`${passes} passed, ${failures} failed`);
  }
};
