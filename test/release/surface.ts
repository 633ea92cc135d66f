// Lists what programs can depend on, one line each, so that two releases can be compared line by line.
import { Fragment } from "ethers";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { z } from "zod";

/** `sources` has the TypeScript file of each export path. A name comes with its public members or its values. */
export function exportLines(sources) {
  const options = { module: ts.ModuleKind.Node20, strict: true, types: [], lib: ["lib.es2023.d.ts"] };
  const program = ts.createProgram(Object.values(sources), options);
  const checker = program.getTypeChecker();
  const isOwn = ({ name, declarations: [declared] = [] }) =>
    declared &&
    !name.startsWith("#") &&
    !declared.getSourceFile().fileName.includes("node_modules") &&
    !(ts.getCombinedModifierFlags(declared) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  const partsOf = (type) => {
    if (type.isUnion()) return type.types.flatMap(partsOf);
    if (type.isStringLiteral()) return [`"${type.value}"`];
    return type
      .getProperties()
      .filter(isOwn)
      .map(({ name }) => name);
  };

  return Object.entries(sources).flatMap(([path, file]) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const sides = [
        symbol.flags & ts.SymbolFlags.Value && ["value", checker.getTypeOfSymbol(symbol)],
        symbol.flags & ts.SymbolFlags.Type && ["type", checker.getDeclaredTypeOfSymbol(symbol)],
      ];
      return sides.filter(Boolean).flatMap(([side, type]) => {
        const line = `export ${path} ${side} ${exported.name}`;
        return [line, ...partsOf(type).map((part) => `${line} ${part}`)];
      });
    }),
  );
}

export function manifestLines({ bin, exports, files }) {
  return [
    ...Object.entries(bin).map(([name, file]) => `package bin ${name} ${file}`),
    ...files.map((pattern) => `package files ${pattern}`),
    ...Object.entries(exports).flatMap(([path, target]) =>
      (typeof target === "string" ? [target] : Object.keys(target)).map((how) => `package exports ${path} ${how}`),
    ),
  ];
}

export function solidityLines(root) {
  return filesIn(join(root, "contracts"), ".sol")
    .filter((file) => !file.startsWith("test/"))
    .flatMap((file) => {
      const source = readFileSync(join(root, "contracts", file), "utf8");
      const declared = source.matchAll(/^(?:abstract )?(?:contract|interface|library) (\w+)/gm);
      return [...declared].map(([, name]) => `solidity contracts/${file} ${name}`);
    });
}

export function abiLines(folder) {
  return filesIn(folder, ".json").flatMap((file) => {
    const { abi, bytecode } = JSON.parse(readFileSync(join(folder, file), "utf8"));
    const members = abi.map((member) => Fragment.from(member).format("minimal"));
    return [...members, ...(bytecode === "0x" ? [] : ["bytecode"])].map((member) => `abi ${file} ${member}`);
  });
}

export function routeLines(app, faces) {
  const routesOf = ({ stack = [] }) =>
    stack.flatMap(({ route, handle }) =>
      route
        ? [route.path].flat().flatMap((path) => Object.keys(route.methods).map((method) => `${method} ${path}`))
        : routesOf(handle),
    );
  const outsideFaces = { stack: app.router.stack.filter(({ route }) => route) };
  return [{ name: "app", mount: "/", routes: outsideFaces }, ...faces].flatMap(({ name, mount, routes }) => [
    `route ${name} is at ${mount}`,
    // A parameter's name is not part of the request.
    ...routesOf(routes).map((route) => `route ${name} ${route.replace(/:\w+/g, ":")}`),
  ]);
}

export function commandLines(command, parent = "command") {
  const line = `${parent} ${command.name()}`;
  const valueOf = ({ required, optional }) => (required ? " VALUE" : optional ? " [VALUE]" : "");
  return [
    line,
    ...command.registeredArguments.map((_, index) => `${line} argument ${index + 1}`),
    ...command.options.flatMap((option) => [
      ...[option.short, option.long].filter(Boolean).map((flag) => `${line} ${flag}${valueOf(option)}`),
      ...(option.argChoices ?? []).map((choice) => `${line} ${option.long} ${choice}`),
    ]),
    ...command.commands.flatMap((inner) => commandLines(inner, line)),
  ];
}

export function settingLines(settingsSchema) {
  const pathsOf = (schema, path) => [
    ...(schema.enum ?? []).map((value) => `${path} ${value}`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      `${path}.${key}`,
      ...pathsOf(inner, `${path}.${key}`),
    ]),
    ...(schema.items ? pathsOf(schema.items, `${path}[]`) : []),
    ...(schema.additionalProperties ? pathsOf(schema.additionalProperties, `${path}.*`) : []),
    ...[...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].flatMap((inner) => pathsOf(inner, path)),
  ];
  const schema = z.toJSONSchema(settingsSchema, { io: "input", unrepresentable: "any" });
  return pathsOf(schema, "").map((path) => `setting ${path.slice(1)}`);
}

function filesIn(folder, ending) {
  return readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(ending));
}
