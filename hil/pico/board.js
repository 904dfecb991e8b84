// `node board.js BOOTROM`: a Pico that serves board.py, one JSON line for each call and answer.
const fs = require("fs");
const net = require("net");
const readline = require("readline");
const { Chip } = require("./chip.js");
const { Profile } = require("./profile.js");
const { Line } = require("./uart.js");
const { UsbHost } = require("./usb.js");

// rp2040js has no second core, and would say so at each soft reset.
console.warn = () => {};

const SLICE_NS = 2e6; // a live board attends to its sockets this often
const bootrom = new Uint32Array(Uint8Array.from(fs.readFileSync(process.argv[2])).buffer);
const decode = (text) => Buffer.from(text, "base64");
const encode = (bytes) => Buffer.from(bytes).toString("base64");

let chip = null;
let held = false;
let profile = null;
let awaited = null; // the console output that ends a run
let lastOutputNs = 0;
let writes = [];
const earlier = { ns: 0, asleepNs: 0, resets: 0 }; // of the chips before this one
const now = () => earlier.ns + chip.mcu.clock.nanos;

// What the board has sent on each port, and when.
const heard = Object.fromEntries(["console", "receiver", "consumer"].map((name) => [name, []]));
const heardNs = Object.fromEntries(Object.keys(heard).map((name) => [name, []]));
const hear = (name) => (bytes) => {
  for (const byte of bytes) {
    heard[name].push(byte);
    heardNs[name].push(now());
  }
  lastOutputNs = now();
  if (awaited && name === "console") {
    const tail = Buffer.from(heard.console.slice(-bytes.length - awaited.length));
    if (tail.includes(awaited)) chip.stopped = true;
  }
};
const ports = {
  console: new UsbHost(hear("console")),
  receiver: new Line(now, hear("receiver")),
  consumer: new Line(now, hear("consumer")),
};
const sockets = {};

function start(flash, resetReason = 0) {
  if (chip) {
    earlier.ns = now();
    earlier.asleepNs += chip.asleepNs;
    earlier.resets++;
  }
  chip = new Chip(bootrom, flash, (offset, size, data) =>
    writes.push([offset, size, data && encode(data)]),
  );
  chip.watchdog.reason = resetReason;
  sockets.console?.destroy();
  ports.console.unsent = Buffer.alloc(0);
  ports.console.attach(chip.mcu);
  ports.receiver.attach(chip.uarts[0]);
  ports.consumer.attach(chip.uarts[1]);
}

function run(ns) {
  const endNs = now() + ns;
  chip.run(ns, profile);
  while (chip.resetRequested) {
    start(chip.flash, chip.watchdog.reason);
    chip.run(Math.max(0, endNs - now()), profile);
  }
}

function take(name) {
  return [heard[name].splice(0), heardNs[name].splice(0)];
}

// A connection is an open port. The console's port exists only while the board is on the bus.
function listen(name) {
  const server = net.createServer({ noDelay: true }, (socket) => {
    socket.on("error", () => {});
    if (name === "console" && !ports.console.enumerated) return socket.destroy();
    sockets[name]?.destroy();
    sockets[name] = socket;
    socket.on("data", (data) => ports[name].send(data));
    socket.on("close", () => sockets[name] === socket && delete sockets[name]);
  });
  return new Promise((done) => server.listen(0, "127.0.0.1", () => done(server.address().port)));
}

// As fast as it can, but never faster than the wall clock.
function runLive(dueMs = 0) {
  if (held) return setTimeout(runLive, 20);
  ports.console.open = Boolean(sockets.console);
  run(SLICE_NS);
  for (const name in ports) {
    const [bytes] = take(name);
    if (bytes.length) sockets[name]?.write(Buffer.from(bytes));
  }
  dueMs = Math.max(dueMs + SLICE_NS / 1e6, performance.now() - 10);
  const waitMs = dueMs - performance.now();
  if (waitMs > 1) setTimeout(runLive, waitMs, dueMs);
  else setImmediate(runLive, dueMs);
}

const calls = {
  powerOn: (flash) => start(flash === null ? chip.flash : decode(flash)),
  flash: () => encode(chip.flash),
  writes: () => writes.splice(0),
  send: (name, data, atNs, gapNs) => ports[name].send(decode(data), atNs, gapNs),
  setConsole: (state) => void Object.assign(ports.console, state),
  run(ns, until) {
    awaited = until && decode(until);
    run(ns);
    awaited = null;
  },
  take(name) {
    const [bytes, timesNs] = take(name);
    return [encode(bytes), timesNs];
  },
  meters: () => ({
    ns: now(),
    asleepNs: earlier.asleepNs + chip.asleepNs,
    resets: earlier.resets,
    overruns: ports.receiver.overruns + ports.consumer.overruns,
    lastInputNs: Math.max(ports.receiver.lastArrivalNs, ports.consumer.lastArrivalNs),
    lastOutputNs,
    sending: ports.receiver.bursts.length + ports.consumer.bursts.length > 0,
  }),
  startProfile: (heapStart, heapEnd) => void (profile = new Profile(chip.mcu, heapStart, heapEnd)),
  endProfile() {
    const { own, called } = profile;
    profile = null;
    return [[...own], [...called]];
  },
  hold: (state) => void (held = state),
  async goLive() {
    const numbers = await Promise.all(Object.keys(ports).map(listen));
    runLive();
    return numbers;
  },
};

readline
  .createInterface({ input: process.stdin })
  .on("line", async (line) => {
    const [name, ...values] = JSON.parse(line);
    console.log(JSON.stringify((await calls[name](...values)) ?? null));
  })
  .on("close", () => process.exit());
