// Joins the server, the marks and the panel.

import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { Marks } from "./marks";
import { Panel } from "./panel";
import type { Slideshow, Status } from "./protocol";
import { createClient, findProgram, settings } from "./server";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const statuses = new Map<string, Status>();
  const marks = new Marks(context);
  const panel = new Panel(context.extensionUri, async (uri) => {
    return (await client?.sendRequest<Slideshow[] | null>("gpprove/counterexamples", { textDocument: { uri } })) ?? [];
  });
  const statusOf = (editor?: vscode.TextEditor): Status | undefined => editor && statuses.get(editor.document.uri.toString());
  // While the panel has the focus no editor is active, and the verdict stays that of the program beside it.
  const current = (): Status | undefined => {
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    return activeTextEditor ? statusOf(activeTextEditor) : visibleTextEditors.map(statusOf).find((status) => status);
  };

  const refresh = (): void => {
    for (const editor of vscode.window.visibleTextEditors) {
      const status = statusOf(editor);
      // The ranges of an earlier text would be wrong, while the marks that are there move with the edits.
      if (!status || status.version === editor.document.version) marks.markClauses(editor, status);
    }
    const status = current();
    marks.showVerdict(status);
    if (status && !panel.isAbout(status.uri)) void panel.follow(status);
  };

  const restart = async (): Promise<void> => {
    await deactivate();
    statuses.clear();
    refresh();
    const program = findProgram();
    if (!program) {
      void offerSettings();
      return;
    }
    client = createClient(program);
    client.onNotification("gpprove/status", (status: Status) => {
      statuses.set(status.uri, status);
      if (panel.isAbout(status.uri)) void panel.follow(status);
      refresh();
    });
    await client.start();
  };

  context.subscriptions.push(
    marks,
    vscode.commands.registerCommand("gpprove.restart", restart),
    vscode.commands.registerCommand("gpprove.showCounterexample", () => {
      const status = current();
      if (status) panel.open(status);
      else void vscode.window.showInformationMessage("Open a GP 2 program first.");
    }),
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.window.onDidChangeVisibleTextEditors(refresh),
    vscode.workspace.onDidCloseTextDocument((document) => {
      statuses.delete(document.uri.toString());
      refresh();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("gpprove.path")) await restart();
      else await client?.sendNotification("workspace/didChangeConfiguration", { settings: settings() });
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.needsStop()) await running.dispose();
}

async function offerSettings(): Promise<void> {
  const message = "The program gpprove was not found. Install its wheel with pipx, or set gpprove.path.";
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "gpprove.path");
  }
}
