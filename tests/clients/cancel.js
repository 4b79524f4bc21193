// node cancel.js RUNS [WAY...]
// Gives up an upload in each way, and prints in how many runs that changed the register.
import { once } from "node:events";
import http2 from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { auth, call, enrollment } from "./api.js";

const PEOPLE = 1000;
const [ADD, REPLACE] = [1, 3];

function people(count, prefix = "p") {
  const person = (_, n) => ({ id: `${prefix}${n}`, fields: { sex: n % 2 ? "f" : "m" } });
  return Array.from({ length: count }, person);
}

function enroll(request, options = {}) {
  return new Promise((resolve, reject) => {
    const done = (error, answer) => (error ? reject(error) : resolve(answer));
    enrollment.Enroll(auth, options, done).end(request);
  });
}

// Sends one message, and never ends the stream. Node is kept busy for `busyMs` once it has failed.
async function giveUp(request, { deadlineMs, busyMs = 0 } = {}) {
  const options = deadlineMs ? { deadline: Date.now() + deadlineMs } : {};
  const { promise: failed, resolve } = deferred();
  const upload = enrollment.Enroll(auth, options, () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, busyMs);
    resolve();
  });
  upload.write(request);

  if (!deadlineMs) {
    await sleep(150);
    upload.cancel();
  }
  await failed;
}

function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}

// Sends one line by the `http2` module, and leaves it to `finish` how the upload ends.
async function postLine({ assembly, ...message }, finish) {
  const session = http2.connect(process.env.ALLOT_SERVER);
  const upload = session.request({
    ":method": "POST",
    ":path": `/api/v1/assemblies/${assembly}/people`,
    "content-type": "application/x-ndjson",
    authorization: auth.get("authorization")[0],
  });
  upload.write(`${JSON.stringify(message)}\n`);

  await sleep(150);
  finish(upload);
  await once(upload.resume(), "close");
  await sleep(50);
  session.destroy();
}

const ways = {
  cancel: (part) => giveUp(part),
  "cancel-add": (part) => giveUp({ ...part, mode: ADD, people: people(50, "new") }),
  "cancel-json": (part) => postLine(part, (upload) => upload.close(http2.constants.NGHTTP2_CANCEL)),
  deadline: (part) => giveUp(part, { deadlineMs: 200 }),
  "cancel-busy": (part) => giveUp(part, { busyMs: 300 }),
  "deadline-stuck": (part) => giveUp(part, { deadlineMs: 200, busyMs: 1500 }),
  "counted-stuck": (part) => giveUp({ ...part, expectedRows: PEOPLE }, { busyMs: 1500 }),
  // The reset comes too late here, so the daemon takes this for the next.
  "cancel-stuck": (part) => giveUp(part, { busyMs: 1500 }),
  end: (part) => enroll(part),
  "end-json": (part) => postLine(part, (upload) => upload.end()),
  "end-with-deadline": (part) => enroll(part, { deadline: Date.now() + 1000 }),
};

const [runs, ...chosen] = process.argv.slice(2);
const assembly = `cancel-${process.pid}`;
const features = [{ kind: 1, column: "sex" }];
const settings = { name: assembly, idColumn: "id", panelSizes: [4], features };
const whole = { assembly, mode: REPLACE, expectedRows: PEOPLE, people: people(PEOPLE) };
await call(enrollment, "CreateAssembly", { settings });
await enroll(whole);

for (const way of chosen.length ? chosen : Object.keys(ways)) {
  let changed = 0;
  for (let run = 0; run < Number(runs); run++) {
    await ways[way]({ assembly, mode: REPLACE, people: people(850) });

    // This waits for its turn, and so sees whatever the upload before it did.
    const { joined, left } = await enroll(whole);
    changed += joined.count + left.count > 0;
  }
  console.log(`${way}: ${changed} of ${runs}`);
}
