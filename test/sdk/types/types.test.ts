import { expect } from "chai";
import { join } from "node:path";
import {
  createProgram,
  flattenDiagnosticMessageText,
  getPreEmitDiagnostics,
  ModuleKind,
  ScriptTarget,
} from "typescript";

describe("the types of the viem extension and the wagmi hook", () => {
  it("hold a call to its ABI", () => {
    const file = join(__dirname, "abi-types.ts");
    const options = {
      strict: true,
      skipLibCheck: true,
      types: [],
      target: ScriptTarget.ES2022,
      module: ModuleKind.Preserve,
    };
    const program = createProgram([file], options);
    const complaints = getPreEmitDiagnostics(program, program.getSourceFile(file)).map(
      ({ start, messageText }) => `${start}: ${flattenDiagnosticMessageText(messageText, "\n")}`,
    );
    expect(complaints).to.deep.equal([]);
  });
});
