import { POSTGRES_URL } from "../../scripts/support/scratch-database";

export * from "../../scripts/support/scratch-database";

/** A suite that needs a PostgreSQL server, and says so when it is skipped. */
export function describeOnPostgres(title, suite) {
  if (POSTGRES_URL) describe(title, suite);
  else describe.skip(`${title} (skipped: ONLY2FA_TEST_POSTGRES_URL is not set; see \`npm run test:postgres\`)`, suite);
}
