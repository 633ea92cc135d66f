import { expect } from "chai";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createProgram, flattenDiagnosticMessageText, getPreEmitDiagnostics } from "typescript";
import { z } from "zod";
import { nativeRoutes } from "../../../relayer/http/native/routes";
import { temporaryFolder } from "../../support/database";

const REPLIES = {
  "get /info": "api.RelayerInfo",
  "get /capabilities": "api.Capabilities",
  "post /sessions": "api.Session",
  "post /sessions/verify": "api.Session",
  "post /recoveries": "api.Session",
  "get /sessions/current": "api.SessionStatus",
  "get /wallets": "{ wallets: api.LinkedWallet[] }",
  "get /factors": "api.FactorList",
  "post /factors": "api.Factor & Partial<api.Enrolment<'totp'> & api.Enrolment<'backup'>>",
  "post /factors/:id/confirm": "api.ConfirmedFactor",
  "post /approvals": "{ approvals: api.IssuedApproval[] }",
  "get /approvals": "api.ApprovalHistory",
};

/** A JSON schema as a TypeScript type. */
function typeOf(schema) {
  const { type, anyOf, items, properties, required = [] } = schema;
  if (anyOf) return anyOf.map(typeOf).join(" | ");
  if (schema.enum || "const" in schema) return (schema.enum ?? [schema.const]).map(JSON.stringify).join(" | ");
  if (type === "array") return `(${typeOf(items)})[]`;
  if (type !== "object") return [type ?? "unknown"].flat().join(" | ").replace("integer", "number");
  const member = ([key, value]) => `${key}${required.includes(key) ? "" : "?"}: ${typeOf(value)}`;
  return `{ ${Object.entries(properties).map(member).join("; ")} }`;
}

/** The compiler's complaints where a client's type promises what its route's reply does not. */
function mismatchesOf(replies) {
  const checks = Object.entries(replies).map(([name, promised]) => {
    const { reply } = nativeRoutes.find(({ method, path }) => `${method} ${path}` === name);
    const real = typeOf(z.toJSONSchema(reply, { io: "input", unrepresentable: "any" }));
    // With nothing optional, a field that the route never sends is a mismatch too.
    return `(real: ${real}): [${promised}, Whole<${promised}>] => [real, real as Whole<typeof real>];`;
  });
  const source = [
    `import type * as api from ${JSON.stringify(resolve("sdk/client/api-types"))};`,
    "type Whole<T> = T extends object ? { [K in keyof T]-?: Whole<T[K]> } : T;",
    ...checks,
  ];
  const folder = temporaryFolder();
  try {
    const file = join(folder.path, "check.ts");
    writeFileSync(file, source.join("\n"));
    const program = createProgram([file], { strict: true, noEmit: true, types: [], lib: ["lib.es5.d.ts"] });
    return getPreEmitDiagnostics(program).map(({ messageText }) => flattenDiagnosticMessageText(messageText, "\n"));
  } finally {
    folder.remove();
  }
}

describe("the client's types", () => {
  it("promise only what the native routes reply", () => {
    expect(mismatchesOf(REPLIES)).to.deep.equal([]);
  });

  it("would be caught promising a field that is not sent", () => {
    expect(mismatchesOf({ "get /info": "api.RelayerInfo & { version?: string }" }).join()).to.contain("'version'");
  });
});
