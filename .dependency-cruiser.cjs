/** From the top down. A folder may import those below it, never those beside or above it. */
const layers = [
  ["cli"],
  ["http"],
  ["operations"],
  ["admin"],
  ["approvals", "profile"],
  ["factors"],
  ["accounts"],
  ["delivery", "store"],
  ["settings"],
  ["common"],
  ["protocol"],
];
const faces = "native|xively|wepay|pryv|teamwire";
const folders = (names) => `^relayer/(${names.join("|")})/`;
const forbid = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    forbid("no-cycles", {}, { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } }),
    ...layers.flatMap((layer, depth) =>
      layer
        .map((name) => [name, [...layers.slice(0, depth).flat(), ...layer.filter((other) => other !== name)]])
        .filter(([, above]) => above.length > 0)
        .map(([name, above]) =>
          forbid(`${name}-imports-downwards`, { path: folders([name]) }, { path: folders(above) }),
        ),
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
    forbid("browser-code-has-no-node", { path: folders(["protocol", "client", "web"]) }, { dependencyTypes: ["core"] }),
    forbid(
      "browser-code-has-no-server",
      { path: folders(["protocol", "client", "web"]) },
      { path: "^relayer/", pathNot: folders(["protocol", "client", "web"]) },
    ),
    forbid(
      "relayer-needs-no-development-tools",
      { path: "^relayer/", pathNot: folders(["web"]) },
      { dependencyTypes: ["npm-dev"], dependencyTypesNot: ["type-only"] },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "require", "node", "default"] },
  },
};
