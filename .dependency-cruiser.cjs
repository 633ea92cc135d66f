/** From the top down. A part may import those below it, never those beside or above it. */
const rows = [
  ["relayer/cli/"],
  ["relayer/http/"],
  ["relayer/operations/"],
  ["relayer/core/admin/"],
  ["relayer/core/approvals/", "relayer/core/streams/"],
  ["relayer/core/wallets/"],
  ["relayer/core/sign-in/"],
  ["relayer/core/changes/"],
  ["relayer/core/factors/"],
  ["relayer/core/accounts/"],
  ["relayer/core/[^/]+$"],
  ["relayer/chain/"],
  ["relayer/delivery/", "relayer/store/"],
  ["relayer/settings/"],
  ["relayer/common/"],
  ["sdk/protocol/"],
];
const faces = "native|xively|wepay|pryv|teamwire";
const anyOf = (parts) => `^(${parts.join("|")})`;
const forbid = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    forbid("no-cycles", {}, { circular: true }),
    ...rows.flatMap((row, depth) =>
      row
        .map((part) => [part, [...rows.slice(0, depth).flat(), ...row.filter((other) => other !== part)]])
        .filter(([, above]) => above.length > 0)
        .map(([part, above]) => forbid(`${part} imports downwards`, { path: anyOf([part]) }, { path: anyOf(above) })),
    ),
    forbid(
      "faces-stand-alone",
      { path: `^relayer/http/(${faces})/` },
      { path: `^relayer/http/(${faces})/`, pathNot: "^relayer/http/$1/" },
    ),
    forbid(
      "faces-hold-no-sql-or-crypto",
      { path: "^relayer/http/" },
      {
        path: "^relayer/store/|^(node:)?crypto$|node_modules/(kysely|pg|better-sqlite3|jose|otplib)/",
        dependencyTypesNot: ["type-only"],
      },
    ),
    forbid("browser-code-has-no-node", { path: "^(sdk|portal)/" }, { dependencyTypes: ["core"] }),
    forbid("browser-code-has-no-server", { path: "^(sdk|portal)/" }, { path: "^relayer/" }),
    forbid("only-the-portal-imports-the-portal", { path: "^(relayer|sdk)/" }, { path: "^portal/" }),
    forbid("protocol-stands-alone", { path: "^sdk/protocol/" }, { path: "^sdk/(?!protocol/)" }),
    forbid("relayer-takes-the-protocol-alone", { path: "^relayer/(?!cli/)" }, { path: "^sdk/(?!protocol/)" }),
    forbid(
      "relayer-needs-no-development-tools",
      { path: "^relayer/" },
      { dependencyTypes: ["npm-dev"], dependencyTypesNot: ["type-only"] },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "require", "node", "default"] },
  },
};
