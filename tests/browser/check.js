// Uses the dashboard in headless Chromium as a councillor would. tests/cli/browser.rs sets the
// scene and runs it. Downloads go to the working folder, and the commands that the page shows for
// them to stdout.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

const { CHROMIUM, ALLOT_SERVER, ALLOT_TOKEN, ASSEMBLY, HOSTILE_LABEL, MINUTES } = process.env;
const ASSEMBLY_PAGE = `${ALLOT_SERVER}/assemblies/${ASSEMBLY}`;
const SCREENS = [
  { width: 1280, colorScheme: "light" },
  { width: 1280, colorScheme: "dark" },
  // The narrowest that WCAG asks for.
  { width: 320, colorScheme: "light" },
];

/** What has gone wrong in the browser since the last inspection. */
let complaints = [];

const browser = await chromium.launch({
  executablePath: CHROMIUM,
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
  ],
});
const page = await browser.newPage();
try {
  collectComplaints();
  await signIn();
  await visitOtherAssemblies();
  await visitBothCycles();
  await downloadAndPrintCommands();
  await visitMissingAssembly();
  await signOut();
  await readMinutes();
} finally {
  await browser.close();
}

// The steps of the visit.

async function signIn() {
  await page.goto(`${ALLOT_SERVER}/sign-in`);
  await inspect();

  await enterToken("not-a-token");
  assert.ok(await page.getByRole("alert").isVisible(), "a wrong token is explained");
  await inspect({ refused: true });

  await enterToken(ALLOT_TOKEN);
  await inspect();
}

/** Starts from the front page. */
async function visitOtherAssemblies() {
  const links = page.locator("main h2 a");
  const listed = await links.evaluateAll((all) => all.map((link) => link.href));
  const others = listed.filter((address) => address !== ASSEMBLY_PAGE);
  assert.ok(listed.includes(ASSEMBLY_PAGE), `the front page lists ${listed}`);
  assert.ok(others.length > 0, `the front page lists ${listed}`);

  for (const address of others) {
    await page.goto(address);
    await inspect();
  }
}

async function visitBothCycles() {
  await page.goto(ASSEMBLY_PAGE);

  await follow(page.getByRole("link", { name: "Cycle 1" }));
  assert.ok(await page.getByText("Cycle 1 is over").isVisible());
  await inspect();

  await follow(page.getByRole("link", { name: "(latest)" }));
  await inspectPageWithPanels();
}

/** Starts from the assembly's page. */
async function downloadAndPrintCommands() {
  const links = await page.getByRole("link", { name: "Download" }).all();
  assert.ok(links.length > 0, "there is something to download");
  for (const link of links) {
    const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
    await download.saveAs(download.suggestedFilename());
  }

  const commands = await page.locator("#verify li pre").allTextContents();
  console.log(commands.join("\n"));
}

async function visitMissingAssembly() {
  await page.goto(`${ALLOT_SERVER}/assemblies/nowhere`);
  await inspect({ refused: true });
}

async function signOut() {
  await page.goto(ASSEMBLY_PAGE);
  await follow(page.getByRole("button", { name: "Sign out" }));

  await page.goto(ASSEMBLY_PAGE);
  assert.equal(await page.getByText(HOSTILE_LABEL).count(), 0, "signing out closes the assembly");
  await inspect({ refused: true });
}

async function readMinutes() {
  await page.goto(pathToFileURL(MINUTES).href);
  await inspectPageWithPanels();
}

// What must hold on the pages.

/** What must hold on every page. `refused` says that it came with a status of 400 to 499. */
async function inspect({ refused = false } = {}) {
  const margin = await page.evaluate(() => getComputedStyle(document.body).margin);
  assert.equal(margin, "0px", `${page.url()} has no style`);

  await page.evaluate(axe.source);
  await setDetails({ open: true });
  for (const screen of SCREENS) {
    await assertAccessibleOn(screen);
  }
  await setDetails({ open: false });

  if (refused) {
    // Chromium itself logs an error for such a page.
    dismissComplaints(/responded with a status of 4\d\d/);
  }
  assert.deepEqual(complaints, [], page.url());
}

async function assertAccessibleOn({ width, colorScheme }) {
  const where = `${page.url()} at ${width}px, ${colorScheme}`;
  await page.setViewportSize({ width, height: 800 });
  await page.emulateMedia({ colorScheme });

  // Preloading would fetch the style sheet from a script, which the policy forbids.
  const options = { preload: false, rules: { "target-size": { enabled: true } } };
  const { violations } = await page.evaluate((options) => axe.run(options), options);
  const described = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  assert.deepEqual(described, [], where);

  const pageWidth = await page.evaluate(() => document.documentElement.scrollWidth);
  assert.equal(pageWidth, width, `${where} scrolls sideways`);
}

/** What must hold on the page of the assembly that has panels, whether served or saved. */
async function inspectPageWithPanels() {
  await inspect();
  await assertTextStaysText();
  await assertFoldedTablesCanBeSeen();
  await assertScriptsAreStopped();
}

async function assertTextStaysText() {
  const label = page.getByRole("rowheader", { name: HOSTILE_LABEL, exact: true });
  assert.ok(await label.first().isVisible());
  assert.equal(await page.locator("script").count(), 0);
}

async function assertFoldedTablesCanBeSeen() {
  const folded = await countHiddenTables();
  await page.locator("#panels summary", { hasText: "Term 1" }).press("Enter");
  assert.ok((await countHiddenTables()) < folded, "the keyboard opens an earlier panel");
  await setDetails({ open: false });

  await page.emulateMedia({ media: "print" });
  assert.equal(await countHiddenTables(), 0, "paper shows what the screen folds away");
  await page.emulateMedia({ media: "screen" });
}

async function assertScriptsAreStopped() {
  const ran = await page.evaluate(() => {
    const script = document.createElement("script");
    script.text = "window.ran = true";
    document.head.append(script);
    return window.ran === true;
  });
  assert.ok(!ran, "the policy stops a script that got into the page");

  await page.reload();
  dismissComplaints(/inline script/);
}

// Working the browser.

function collectComplaints() {
  page.on("console", (message) => {
    if (["error", "warning"].includes(message.type())) {
      complaints.push(message.text());
    }
  });
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("dialog", (dialog) => {
    complaints.push(`a script ran: ${dialog.message()}`);
    dialog.dismiss();
  });
  page.on("request", (request) => {
    const own = [`${ALLOT_SERVER}/`, "file:", "data:"];
    if (!own.some((start) => request.url().startsWith(start))) {
      complaints.push(`an outside asset: ${request.url()}`);
    }
  });
}

function dismissComplaints(expected) {
  complaints = complaints.filter((complaint) => !expected.test(complaint));
}

/** Fills in and sends the form by keyboard alone, from the top of the page. */
async function enterToken(token) {
  const field = page.getByLabel("Access token");
  const isFocused = () => field.evaluate((element) => element === document.activeElement);
  for (let presses = 0; !(await isFocused()); presses++) {
    assert.ok(presses < 5, "Tab reaches the token's field");
    await page.keyboard.press("Tab");
  }

  await page.keyboard.type(token);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

async function follow(control) {
  await Promise.all([page.waitForEvent("load"), control.click()]);
}

function setDetails({ open }) {
  return page.locator("details").evaluateAll((all, open) => {
    for (const details of all) {
      details.open = open;
    }
  }, open);
}

function countHiddenTables() {
  const tables = page.locator("table");
  return tables.evaluateAll((all) => all.filter((table) => !table.checkVisibility()).length);
}
