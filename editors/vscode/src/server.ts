// Finds gpprove, and starts it as a language server.

import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { workspace } from "vscode";
import { LanguageClient, type StaticFeature } from "vscode-languageclient/node";
import { isProgram } from "./program";

/** The program that the setting names, or else the first that is found. */
export function findProgram(): string | undefined {
  const folders = workspace.isTrusted ? (workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath) : [];
  const setting = workspace.getConfiguration("gpprove").get("path", "").replace(/^~(?=\/)/, homedir());
  const [scripts, name] = process.platform === "win32" ? ["Scripts", "gpprove.exe"] : ["bin", "gpprove"];
  const onPath = (process.env.PATH ?? "").split(delimiter).filter((folder) => folder !== "");
  const places = [...folders.map((folder) => join(folder, ".venv", scripts)), ...onPath, join(homedir(), ".local", "bin")];
  const candidates = setting
    ? [resolve(folders[0] ?? homedir(), setting), ...onPath.map((folder) => join(folder, setting))]
    : places.map((folder) => join(folder, name));
  return candidates.find(isProgram);
}

const wantsStatus: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { gpproveStatus: true };
    // The status bar shows the progress already.
    if (capabilities.window) capabilities.window.workDoneProgress = false;
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
};

class Client extends LanguageClient {
  /** Last, since the built-in features overwrite what earlier ones say. */
  protected override registerBuiltinFeatures(): void {
    super.registerBuiltinFeatures();
    this.registerFeature(wantsStatus);
  }
}

export function settings(): unknown {
  return workspace.getConfiguration().get("gpprove");
}

export function createClient(command: string): LanguageClient {
  return new Client(
    "gpprove",
    { command, args: ["lsp"] },
    {
      // With no scheme, untitled buffers and the old side of a diff are served too.
      documentSelector: [{ language: "gp2" }, { language: "gp2-host" }],
      initializationOptions: settings,
    },
  );
}
