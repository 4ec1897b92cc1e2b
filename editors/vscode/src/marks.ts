// A mark beside each clause, and the verdict in the status bar.

import * as vscode from "vscode";
import type { Standing, State, Status } from "./protocol";

const STANDINGS: Record<Standing, string> = {
  proved: "Proved, if the other clauses hold",
  open: "Open: neither proved nor shown false",
  false: "False: there is a counterexample",
};

const STATES: Record<State, { icon: string; background?: "error" | "warning" }> = {
  running: { icon: "sync~spin" },
  verified: { icon: "pass" },
  refuted: { icon: "error", background: "error" },
  unproved: { icon: "warning", background: "warning" },
  unknown: { icon: "question", background: "warning" },
  error: { icon: "circle-slash" },
  unspecified: { icon: "dash" },
};

export class Marks implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("verdict", vscode.StatusBarAlignment.Left);
  private readonly kinds: [Standing, vscode.TextEditorDecorationType][];

  constructor(context: vscode.ExtensionContext) {
    this.item.name = "gpprove";
    this.kinds = (Object.keys(STANDINGS) as Standing[]).map((standing) => {
      const gutterIconPath = context.asAbsolutePath(`media/${standing}.svg`);
      return [standing, vscode.window.createTextEditorDecorationType({ gutterIconPath, gutterIconSize: "contain" })];
    });
  }

  markClauses(editor: vscode.TextEditor, status: Status | undefined): void {
    for (const [standing, kind] of this.kinds) {
      const clauses = status?.clauses.filter((clause) => clause.state === standing) ?? [];
      const marks = clauses.map(({ range }) => {
        const start = new vscode.Position(range.start.line, range.start.character);
        const keyword = editor.document.getWordRangeAtPosition(start) ?? new vscode.Range(start, start);
        return { range: keyword, hoverMessage: STANDINGS[standing] };
      });
      editor.setDecorations(kind, marks);
    }
  }

  showVerdict(status: Status | undefined): void {
    if (!status) {
      this.item.hide();
      return;
    }
    const { icon, background } = STATES[status.state];
    const count = status.obligations > 0 ? ` ${status.proved}/${status.obligations}` : "";
    const reused = status.reused > 0 ? `\n${status.reused} proofs were reused` : "";
    this.item.text = `$(${icon}) ${status.state === "running" ? `proving${count}` : status.state}`;
    this.item.tooltip = `${status.summary ?? "gpprove"}${reused}`;
    this.item.backgroundColor = background && new vscode.ThemeColor(`statusBarItem.${background}Background`);
    this.item.command = ["refuted", "unproved"].includes(status.state) ? "gpprove.showCounterexample" : "workbench.actions.view.problems";
    this.item.show();
  }

  dispose(): void {
    this.item.dispose();
    for (const [, kind] of this.kinds) kind.dispose();
  }
}
