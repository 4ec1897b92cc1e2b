// The panel beside the source. It follows one program, and `player.ts` runs inside it.

import * as vscode from "vscode";
import type { Slideshow, Status, Update } from "./protocol";

export class Panel {
  private panel?: vscode.WebviewPanel;
  private status?: Status;

  constructor(
    private readonly home: vscode.Uri,
    private readonly counterexamples: (uri: string) => Promise<Slideshow[]>,
  ) {}

  open(status: Status): void {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    if (this.panel) {
      this.panel.reveal(undefined, true);
    } else {
      this.panel = vscode.window.createWebviewPanel("gpprove.counterexample", "Counterexample", place, { enableScripts: true });
      this.panel.onDidDispose(() => (this.panel = undefined));
      // The page says when it is ready, also each time that it comes back into view.
      this.panel.webview.onDidReceiveMessage(() => this.status && this.follow(this.status));
      this.panel.webview.html = this.page(this.panel.webview);
    }
    void this.follow(status);
  }

  isAbout(uri: string): boolean {
    return this.status?.uri === uri;
  }

  async follow(status: Status): Promise<void> {
    // While one program is edited its last run stays, dimmed. Another program starts with nothing.
    if (!this.isAbout(status.uri)) this.post({ notice: "", shows: [] });
    this.status = status;
    if (!this.panel) return;
    const shows = await this.counterexamples(status.uri);
    if (this.status === status) this.post(updateFor(status, shows));
  }

  private post(update: Update): void {
    void this.panel?.webview.postMessage(update);
  }

  private page(webview: vscode.Webview): string {
    const file = (path: string): string => webview.asWebviewUri(vscode.Uri.joinPath(this.home, path)).toString();
    const policy = `default-src 'none'; img-src data:; style-src ${webview.cspSource}; script-src ${webview.cspSource}`;
    return `<!DOCTYPE html>
      <html lang="en">
      <head>
        <meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
        <link rel="stylesheet" href="${file("media/player.css")}">
      </head>
      <body>
        <p id="notice"></p>
        <main hidden>
          <select id="choice" aria-label="counterexample"></select>
          <h2 id="headline"></h2>
          <div id="remark"></div>
          <nav>
            <button id="back">← back</button>
            <input id="slider" type="range" min="0" aria-label="frame">
            <button id="next">next →</button>
          </nav>
          <div id="caption"><b id="title"></b> <span id="detail"></span></div>
          <img id="picture" alt="the graph below">
          <div id="graph"></div>
        </main>
        <script src="${file("dist/player.js")}"></script>
      </body>
      </html>`;
  }
}

function updateFor(status: Status, shows: Slideshow[]): Update {
  if (status.state === "error") return { notice: "The program has errors." };
  if (status.state === "running") return { notice: "Proving…", shows: shows.length > 0 ? shows : undefined };
  return { notice: `${status.summary ?? status.state}${shows.length > 0 ? "" : ". There is no counterexample to show."}`, shows };
}
