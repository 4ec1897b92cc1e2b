// Checks what the extension takes for a program.

import { strict as assert } from "node:assert";
import { dirname, join } from "node:path";
import { isProgram } from "../src/program";

assert.equal(isProgram(process.execPath), true);
assert.equal(isProgram(dirname(process.execPath)), false, "a folder");
assert.equal(isProgram(join(process.execPath, "missing")), false, "nothing");
assert.equal(isProgram("package.json"), process.platform === "win32", "a file that cannot be run");
