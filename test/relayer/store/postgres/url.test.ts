import { expect } from "chai";
import { assertReadableUrl } from "../../../../relayer/store/postgres/url";

describe("a PostgreSQL URL", () => {
  for (const password of ["se/cret", "se#cret", "se?cret", "1234/secret", "1234#secret", "se@cr/et", "/secret"]) {
    it(`with the password ${password} is refused with the mend, which does not quote it`, () => {
      expect(() => assertReadableUrl(`postgres://only2fa:${password}@127.0.0.1:5432/db`))
        .to.throw("write / as %2F")
        .with.property("message")
        .that.does.not.match(/secret|cret/);
    });
  }

  it("passes where it can be read", () => {
    for (const url of [
      "postgres://only2fa:se%2Fcr%23et@127.0.0.1/db",
      "postgres://only2fa:se@cret@127.0.0.1:5432/db",
      "postgres://[::1]:5432/db",
      "postgres://127.0.0.1:5432/db?user=name@server&password=se/cr@t",
      "postgres:///db?host=/var/run/postgresql",
      "postgresql://only2fa@/db?host=/tmp",
    ]) {
      expect(() => assertReadableUrl(url), url).not.to.throw();
    }
  });
});
