import { expect } from "chai";
import { Secret, TOTP, URI } from "otpauth";
import { bodyOf, expectProblem } from "../../../../support/http";
import { readQr } from "../../../../support/qr";
import { useRelayer } from "../../../../support/relayer";
import { totpAt } from "../../../../support/user";

describe("TOTP", () => {
  const relayer = useRelayer({ config: { totp: { issuer: "Acme Bank" } } });
  const enrolled = async () => (await relayer.passwordUser()).enrolTotp();
  const toSecond = (second) => relayer.advance(60_000 - (relayer.now % 30_000) + second * 1000);

  it("is tested with an implementation that gives the vectors of RFC 6238", () => {
    const secret = Secret.fromUTF8("12345678901234567890");
    const vectors = {
      59: "94287082",
      1111111109: "07081804",
      1111111111: "14050471",
      1234567890: "89005924",
      2000000000: "69279037",
      20000000000: "65353130",
    };
    for (const [seconds, code] of Object.entries(vectors)) {
      expect(TOTP.generate({ secret, digits: 8, timestamp: seconds * 1000 })).to.equal(code);
      expect(totpAt(secret.base32, seconds * 1000)).to.equal(code.slice(2));
    }
  });

  it("gives a URI that every app reads, and a QR code of it", async () => {
    const user = await relayer.passwordUser({ email: "ann+vault@example.com" });
    const { secret, uri, qr } = bodyOf(await user.post("/v1/factors", { type: "totp" }), 201);
    expect(secret).to.match(/^[A-Z2-7]{32}$/);
    expect(uri).to.equal(
      `otpauth://totp/Acme%20Bank:ann%2Bvault%40example.com?secret=${secret}&issuer=Acme%20Bank&algorithm=SHA1&digits=6&period=30`,
    );
    expect(URI.parse(uri)).to.include({ issuer: "Acme Bank", label: "ann+vault@example.com" });
    expect(readQr(qr)).to.equal(uri);
  });

  it("refuses the enrolment code a second time", async () => {
    const user = await enrolled();
    expectProblem(await user.tryCode(totpAt(user.secret, relayer.now)), 403, "invalid_code");
  });

  it("refuses a code that was used at second 1, for as long as its window lasts and after", async () => {
    const user = await enrolled();
    toSecond(1);
    const code = totpAt(user.secret, relayer.now + 30_000);
    await user.verify(code);
    for (const pause of [0, 61, 14, 14]) {
      relayer.advance(pause * 1000);
      expectProblem(await user.tryCode(code), 403, "invalid_code");
    }
  });

  it("spends every step before the one that it accepts", async () => {
    const user = await enrolled();
    toSecond(1);
    await user.verify(totpAt(user.secret, relayer.now + 30_000));
    expectProblem(await user.tryCode(totpAt(user.secret, relayer.now)), 403, "invalid_code");
  });

  for (const second of [0, 29]) {
    it(`accepts one step either side at second ${second}, and no more`, async () => {
      const user = await enrolled();
      relayer.advance(120_000);
      toSecond(second);
      const statuses = [];
      for (const steps of [-2, 2, -1, 0, 1]) {
        statuses.push((await user.tryCode(totpAt(user.secret, relayer.now + steps * 30_000))).status);
      }
      expect(statuses).to.deep.equal([403, 403, 200, 200, 200]);
    });
  }

  it("accepts a code made at second 29 and sent at second 31", async () => {
    const user = await enrolled();
    toSecond(29);
    const code = totpAt(user.secret, relayer.now);
    relayer.advance(2000);
    expect(bodyOf(await user.tryCode(code), 200).level).to.equal("verified");
  });

  it("accepts spaces, hyphens, full-width digits and a leading zero", async () => {
    const user = await enrolled();
    const spellings = [
      (code) => ` ${code.slice(0, 3)} ${code.slice(3)}\n`,
      (code) => `${code.slice(0, 3)}-${code.slice(3)}`,
      (code) => code.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit))),
    ];
    for (const spell of spellings) bodyOf(await user.tryCode(spell(user.nextCode())), 200);
    let code;
    do code = user.nextCode();
    while (!code.startsWith("0"));
    bodyOf(await user.tryCode(code), 200);
  });

  it("takes a code of the wrong shape for a wrong code", async () => {
    const user = await enrolled();
    for (const code of ["12345", "abcdef", "1234567", " "])
      expectProblem(await user.tryCode(code), 403, "invalid_code");
  });

  it("narrows the window when told to", async () => {
    await relayer.restart({ totp: { window: 0 } });
    const user = await enrolled();
    expectProblem(await user.tryCode(totpAt(user.secret, relayer.now + 30_000)), 403, "invalid_code");
    await user.verify();
  });
});
