// Uses the dashboard in headless Chromium as a councillor would. tests/cli/browser.rs sets the scene and runs it.
// Downloads go to the working folder, and the commands that the page shows for them to stdout.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

const { CHROMIUM, ALLOT_SERVER, ALLOT_TOKEN, ASSEMBLY, HOSTILE_LABEL, MINUTES } = process.env;
const SCREENS = [
  { width: 1280, colorScheme: "light" },
  { width: 1280, colorScheme: "dark" },
  // The narrowest that WCAG asks for.
  { width: 320, colorScheme: "light" },
];

const browser = await chromium.launch({
  executablePath: CHROMIUM,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
const page = await browser.newPage();
let complaints = [];
page.on("console", (message) => {
  if (["error", "warning"].includes(message.type())) complaints.push(message.text());
});
page.on("pageerror", (error) => complaints.push(error.message));
page.on("dialog", (dialog) => {
  complaints.push(`a script ran: ${dialog.message()}`);
  dialog.dismiss();
});
page.on("request", (request) => {
  const own = [`${ALLOT_SERVER}/`, "file:", "data:"].some((start) => request.url().startsWith(start));
  if (!own) complaints.push(`an outside asset: ${request.url()}`);
});

const unfold = (open) =>
  page.locator("details").evaluateAll((all, open) => all.forEach((details) => (details.open = open)), open);

/** What must hold on every page. Chromium itself logs an error for a page that comes with a refusing status. */
async function inspect({ refused = false } = {}) {
  const margin = await page.evaluate(() => getComputedStyle(document.body).margin);
  assert.equal(margin, "0px", `${page.url()} has no style`);
  await page.evaluate(axe.source);
  await unfold(true);
  for (const { width, colorScheme } of SCREENS) {
    const where = `${page.url()} at ${width}px, ${colorScheme}`;
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    // Preloading would fetch the style sheet from a script, which the policy forbids.
    const options = { preload: false, rules: { "target-size": { enabled: true } } };
    const { violations } = await page.evaluate((options) => axe.run(options), options);
    assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), [], where);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, `${where} scrolls sideways`);
  }
  await unfold(false);
  const expected = (complaint) => refused && /responded with a status of 4\d\d/.test(complaint);
  assert.deepEqual(complaints.filter((complaint) => !expected(complaint)), [], page.url());
  complaints = [];
}

/** What must hold on the page of the assembly with panels, served or saved. */
async function inspectStory() {
  await inspect();
  assert.ok(await page.getByRole("rowheader", { name: HOSTILE_LABEL, exact: true }).first().isVisible());
  assert.equal(await page.locator("script").count(), 0);

  const unseenTables = () =>
    page.locator("table").evaluateAll((tables) => tables.filter((table) => !table.checkVisibility()).length);
  const folded = await unseenTables();
  await page.locator("#panels summary", { hasText: "Term 1" }).press("Enter");
  assert.ok((await unseenTables()) < folded, "the keyboard opens an earlier panel");
  await unfold(false);
  await page.emulateMedia({ media: "print" });
  assert.equal(await unseenTables(), 0, "paper shows what the screen folds away");
  await page.emulateMedia({ media: "screen" });

  const ran = await page.evaluate(() => {
    document.head.append(Object.assign(document.createElement("script"), { text: "window.ran = true" }));
    return window.ran === true;
  });
  assert.ok(!ran, "the policy stops a script that got into the page");
  await page.reload();
  complaints = complaints.filter((complaint) => !complaint.includes("inline script"));
}

/** By keyboard alone, from the top of the page. */
async function signIn(token) {
  const focused = () => page.getByLabel("Access token").evaluate((field) => field === document.activeElement);
  for (let presses = 0; !(await focused()); presses++) {
    assert.ok(presses < 5, "Tab reaches the token's field");
    await page.keyboard.press("Tab");
  }
  await page.keyboard.type(token);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

async function follow(control) {
  await Promise.all([page.waitForEvent("load"), control.click()]);
}

try {
  await page.goto(`${ALLOT_SERVER}/sign-in`);
  await inspect();
  await signIn("not-a-token");
  assert.ok(await page.getByRole("alert").isVisible(), "a wrong token is explained");
  await inspect({ refused: true });
  await signIn(ALLOT_TOKEN);
  await inspect();

  const story = `${ALLOT_SERVER}/assemblies/${ASSEMBLY}`;
  const listed = await page.locator("main h2 a").evaluateAll((links) => links.map((link) => link.href));
  assert.ok(listed.length > 1 && listed.includes(story), `the front page lists ${listed}`);
  for (const address of listed.filter((address) => address !== story)) {
    await page.goto(address);
    await inspect();
  }

  await page.goto(story);
  await follow(page.getByRole("link", { name: "Cycle 1" }));
  assert.ok(await page.getByText("Cycle 1 is over").isVisible());
  await inspect();
  await follow(page.getByRole("link", { name: "(latest)" }));
  await inspectStory();
  for (const link of await page.getByRole("link", { name: "Download" }).all()) {
    const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
    await download.saveAs(download.suggestedFilename());
  }
  console.log((await page.locator("#verify li pre").allTextContents()).join("\n"));

  await page.goto(`${ALLOT_SERVER}/assemblies/nowhere`);
  await inspect({ refused: true });
  await page.goto(story);
  await follow(page.getByRole("button", { name: "Sign out" }));
  await page.goto(story);
  assert.equal(await page.getByText(HOSTILE_LABEL).count(), 0, "signing out closes the assembly");
  await inspect({ refused: true });

  await page.goto(pathToFileURL(MINUTES).href);
  await inspectStory();
} finally {
  await browser.close();
}
