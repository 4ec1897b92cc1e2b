// What the server says beyond the Language Server Protocol; see docs/editor.md.

import type { Range } from "vscode-languageclient";

export type Standing = "proved" | "open" | "false";

export type State = "running" | "verified" | "refuted" | "unproved" | "unknown" | "error" | "unspecified";

/** The notification `gpprove/status`. */
export interface Status {
  uri: string;
  version: number;
  state: State;
  summary: string | null;
  proved: number;
  obligations: number;
  reused: number;
  clauses: { range: Range; state: Standing }[];
}

/** An entry of the answer to `gpprove/counterexamples`. */
export interface Slideshow {
  headline: string;
  remark: string;
  frames: { title: string; caption: string; skipped: number; svg: string; graph: string }[];
}

/** What the panel is told. Without `shows`, it keeps the last ones and greys them out. */
export interface Update {
  notice: string;
  shows?: Slideshow[];
}
