// Tells a program from other things that a path can name.

import { accessSync, constants, statSync } from "node:fs";

/** Whether the path leads to a file that can be run. A folder has the same permission, but for being entered. */
export function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
