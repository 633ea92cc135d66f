import { expect } from "chai";

import { SystemStreams } from "../../../../relayer/core/streams/system-streams";
import { systemStreamsSettings } from "../../../../relayer/settings/profile";
import { stream } from "../../../support/pryv";

const streamsOf = (definitions) => new SystemStreams(systemStreamsSettings.parse(definitions));
const outline = (nodes) => Object.fromEntries(nodes.map(({ id, children }) => [id, outline(children)]));

describe("system streams", () => {
  it("shows the built-in tree without its hidden fields", () => {
    expect(outline(streamsOf(undefined).tree())).to.deep.equal({
      ":_system:account": {
        ":_system:language": {},
        ":_system:storageUsed": { ":_system:dbDocuments": {}, ":_system:attachedFiles": {} },
      },
    });
  });

  it("prefixes custom ids once, and nests their children", () => {
    const streams = streamsOf({
      account: [stream(":system:address", { children: [stream("city")] })],
      other: [stream("apps", { children: [stream("mobile")] })],
    });
    expect(streams.findShown(":system:address").parentId).to.equal(":_system:account");
    expect(streams.findShown(":system:city")).to.include({ parentId: ":system:address", kind: "field" });
    expect(streams.findShown(":system:apps").parentId).to.equal(null);
    expect(streams.findShown(":system:mobile")).to.include({ parentId: ":system:apps", kind: "other" });
  });

  it("hides whatever lies below a hidden stream", () => {
    const streams = streamsOf({ account: [stream("secret", { isShown: false, children: [stream("part")] })] });
    expect(streams.findShown(":system:part")).to.equal(undefined);
    expect(streams.fields.map(({ key }) => key)).to.include.members(["secret", "part"]);
  });

  for (const [definitions, path, message] of [
    [{ account: [stream("a", { isUnique: true })] }, "account.0", "isUnique needs isIndexed"],
    [{ account: [stream("a")], other: [stream(":system:a")] }, "other.0", "duplicate id"],
    [{ account: [stream("a", { children: [stream("a")] })] }, "account.0.children.0", "duplicate id"],
    [{ other: [stream("a", { isIndexed: true })] }, "other.0", "isIndexed is for account streams only"],
    [{ other: [stream("a", { isShown: false })] }, "other.0", "isShown is for account streams only"],
    [{ account: [stream("a", { type: "Text" })] }, "account.0.type", "must read class/format"],
    [{ account: [stream("a", { name: undefined })] }, "account.0.name", "expected string"],
    [{ account: [stream("a", { isUniqe: true })] }, "account.0", "isUniqe"],
    [{ account: [stream("a", { regexValidation: "[" })] }, "account.0", "Invalid regular expression"],
    [
      { account: [stream("a", { isUnique: true, isIndexed: true, default: "x" })] },
      "account.0",
      "cannot have a default",
    ],
    [{ account: [stream("password")] }, "account.0", "this id is reserved"],
    [{ account: [stream("Email")] }, "account.0", "has the id email"],
  ]) {
    it(`refuses ${path}: ${message}`, () => {
      const { issues } = systemStreamsSettings.safeParse(definitions).error;
      expect(issues).to.have.length(1);
      expect(issues[0].path.join(".")).to.equal(path);
      expect(issues[0].message)
        .to.match(/^stream "(:system:)?(a|password|Email)": /)
        .and.contain(message);
    });
  }
});
