// Checks the highlighting with the engine that VS Code uses.

import { strict as assert } from "node:assert";
import { readFileSync } from "node:fs";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, Registry, parseRawGrammar } from "vscode-textmate";

/** A grammar, a line, a word in it, and the start of that word's innermost scope. */
const CASES: [string, string, string, string][] = [
  ["gp2", "Main = try paint then Rest!", "try", "keyword.control"],
  ["gp2", "Main = try paint then Rest!", "Rest", "entity.name.type"],
  ["gp2", "paint(a: list) [ (n(R), a # red) | ]", "paint", "entity.name.function"],
  ["gp2", "paint(a: list) [ (n(R), a # red) | ]", "(R)", "storage.modifier"],
  ["gp2", "paint(a: list) [ (n(R), a # red) | ]", "red", "constant.language"],
  ["gp2", '[ (n, "//@ ensures") | ]', "ensures", "string"],
  ["gp2", "// ensures true", "ensures", "comment"],
  ["gp2", "// //@ ensures true", "ensures", "comment"],
  ["gp2", "(//@ assert forall x: node (root(x))", "assert", "keyword.control.clause"],
  ["gp2", "//@ fails iff not connected // why", "iff", "keyword.control.clause"],
  ["gp2", "//@ fails iff not connected // why", "why", "comment"],
  ["gp2", "//@ inductive walk(x: node) = true", "walk", "entity.name.function"],
  ["gp2", "//@   and count e: edge (true) <= steps", "count", "keyword.other"],
  ["gp2", "//@   and count e: edge (true) <= steps", "edge", "storage.type"],
  ["gp2-host", '[ (0(R), "a":12 # blue) | ]', "12", "constant.numeric"],
  ["gp2-host", '[ (0(R), "a":12 # blue) | ]', "blue", "constant.language"],
];

async function check(): Promise<void> {
  await loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new Registry({
    onigLib: Promise.resolve({ createOnigScanner, createOnigString }),
    loadGrammar(scope) {
      const path = scope === "source.gp2" ? "syntaxes/gp2.json" : "syntaxes/host.json";
      return Promise.resolve(parseRawGrammar(readFileSync(path, "utf8"), path));
    },
  });
  for (const [language, line, word, expected] of CASES) {
    const grammar = await registry.loadGrammar(`source.${language}`);
    const token = grammar?.tokenizeLine(line, INITIAL).tokens.find((it) => it.endIndex > line.indexOf(word));
    const scope = token?.scopes.at(-1) ?? "";
    assert.ok(scope.startsWith(expected), `${word} in ${line} is ${scope}`);
  }
}

void check();
