// Drives the packaged extension in a real VS Code, and takes screenshots. `scripts/check-vscode` starts it.

import { strict as assert } from "node:assert";
import { join } from "node:path";
import { chromium, type Page } from "playwright-core";

const [address = "", folder = "", pictures = "", executablePath = ""] = process.argv.slice(2);

async function command(page: Page, text: string): Promise<void> {
  await page.keyboard.press("Control+p");
  await page.keyboard.type(text);
  await page.locator(".quick-input-list .monaco-list-row .highlight").first().waitFor();
  await page.waitForTimeout(500);
  await page.keyboard.press("Enter");
}

async function goTo(page: Page, line: number, column: number): Promise<void> {
  await page.keyboard.press("Control+g");
  await page.keyboard.type(`${line}:${column}`);
  await page.keyboard.press("Enter");
}

async function verdict(page: Page, word: string): Promise<void> {
  await page.locator(".statusbar-item[id*=gpprove]", { hasText: word }).waitFor();
}

/** The marks in the margin, from the top. */
async function marks(page: Page): Promise<string[]> {
  await page.waitForTimeout(500);
  return page.locator(".glyph-margin-widgets > div").evaluateAll((all) =>
    all
      .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
      .flatMap((mark) => /(proved|open|false)\.svg/.exec(getComputedStyle(mark).backgroundImage)?.[1] ?? []),
  );
}

async function session(page: Page): Promise<void> {
  const shoot = (name: string): Promise<Buffer> => page.screenshot({ path: join(pictures, `${name}.png`) });
  await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
  await page.locator(".explorer-item", { hasText: "spread" }).dblclick();
  await verdict(page, "verified");
  assert.deepEqual(await marks(page), ["proved", "proved", "proved"]);
  await page.keyboard.press("Control+b");

  await goTo(page, 8, 3);
  await command(page, ">Show or Focus Hover");
  await page.locator(".monaco-hover img[src^='data:image/svg']").waitFor();
  await page.waitForTimeout(500);
  await shoot("hover");
  await page.keyboard.press("Escape");

  // Without saving, let the rule follow edges both ways.
  for (const [line, column] of [[9, 30], [10, 39]] as const) {
    await goTo(page, line, column);
    await page.keyboard.type("(B)");
  }
  await verdict(page, "refuted");
  // A bug ends the search, here before a measure is inferred.
  assert.deepEqual(await marks(page), ["false", "proved", "open"]);
  await page.locator(".statusbar-item[id*=gpprove]").click();
  const panel = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  await panel.locator("#title", { hasText: "input" }).waitFor();
  await panel.locator("#next").click();
  await panel.locator("#detail", { hasText: "spread" }).waitFor();
  await page.waitForTimeout(500);
  await shoot("counterexample");

  await page.locator(".view-line").first().click();
  await goTo(page, 8, 3);
  await page.keyboard.press("F2");
  await page.locator(".rename-input").fill("flood");
  await page.keyboard.press("Enter");
  await page.locator(".view-line", { hasText: /Main.=.flood!/ }).waitFor();
  await panel.locator("#remark", { hasText: "flood" }).waitFor();

  await command(page, ">File: New Untitled Text File");
  await page.locator(".tab.active", { hasText: "Untitled" }).waitFor();
  await command(page, ">Change Language Mode");
  await page.locator(".quick-input-box input").fill("(gp2)");
  await page.waitForTimeout(500);
  await page.keyboard.press("Enter");
  await page.waitForTimeout(500);
  await page.keyboard.type("//@ succ", { delay: 100 });
  await page.locator(".suggest-widget .monaco-list-row", { hasText: "succeeds" }).waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.type("\nMain = fail ");
  await panel.locator("#headline", { hasText: "a run fails" }).waitFor();
  await shoot("untitled");
}

async function main(): Promise<void> {
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  const browser = await chromium.launch({ executablePath, args });
  const page = await browser.newPage({ viewport: { width: 1280, height: 520 } });
  page.setDefaultTimeout(25_000);
  try {
    await session(page);
  } finally {
    await page.screenshot({ path: join(pictures, "last.png") });
    await browser.close();
  }
}

void main();
