// Reads the large answers of `tests/cli/port/stock_clients.rs` in pages, and prints their sizes.
import assert from "node:assert/strict";
import { audit, call, compressingDraw, draw } from "./api.js";

const TOO_LARGE = { code: 8 };
const pageSize = 100_000;

await assert.rejects(call(audit, "GetReport", { assembly: "long" }), TOO_LARGE);
let bodies = 0;
let pageToken = "";
do {
  const page = await call(audit, "GetReport", { assembly: "long", pageSize, pageToken });
  bodies += page.report.bodies.length;
  pageToken = page.nextPageToken;
} while (pageToken);

const term = { assembly: "wide", term: 1 };
await assert.rejects(call(draw, "ReleaseTerm", term), TOO_LARGE);
let { panel } = await call(draw, "ReleaseTerm", { ...term, pageSize });
let seats = panel.drawn.length;
while (panel.nextPageToken) {
  const request = { ...term, pageSize, pageToken: panel.nextPageToken };
  ({ panel } = await call(compressingDraw, "GetPanel", request));
  seats += panel.drawn.length;
}

console.log(`${bodies} bodies, ${seats} seats`);
