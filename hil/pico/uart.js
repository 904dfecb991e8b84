// A PL011 whose bytes take time and whose FIFOs overrun, and the wires that lead to it.
const { BasePeripheral } = require("rp2040js");

const [DR, FR, IBRD, FBRD, CR, IFLS, IMSC, RIS, MIS, ICR] = [
  0x00, 0x18, 0x24, 0x28, 0x30, 0x34, 0x38, 0x3c, 0x40, 0x44,
];
const [BUSY, RX_EMPTY, TX_FULL, RX_FULL, TX_EMPTY] = [1 << 3, 1 << 4, 1 << 5, 1 << 6, 1 << 7];
const [RX_LEVEL, TX_LEVEL, RX_TIMEOUT] = [1 << 4, 1 << 5, 1 << 6]; // interrupts
const FIFO_SIZE = 32;
const TRIGGER_LEVELS = [4, 8, 16, 24, 28];
const BYTE_BITS = 10;
const TIMEOUT_BITS = 32;
const FIRST_IRQ = 20;

class Uart extends BasePeripheral {
  onSent = null;

  constructor(mcu, number) {
    super(mcu, `UART${number}`);
    this.irq = FIRST_IRQ + number;
    this.byteSent = mcu.clock.createAlarm(() => {
      this.onSent(this.shifting);
      this.shiftOut();
    });
    this.timeout = mcu.clock.createAlarm(() => this.rx.length && this.interrupt(RX_TIMEOUT, true));
    this.reset();
  }

  reset() {
    this.registers = { [CR]: 0x300, [IFLS]: 0x12, [IMSC]: 0, [RIS]: 0 };
    this.rx = [];
    this.tx = [];
    this.shifting = undefined;
    this.byteSent.cancel();
    this.interrupt(0, false);
  }

  get enabled() {
    return this.registers[CR] & 1;
  }

  get bitNs() {
    return (16e9 * (this.registers[IBRD] + this.registers[FBRD] / 64)) / this.rp2040.clkPeri;
  }

  get rxTrigger() {
    return TRIGGER_LEVELS[(this.registers[IFLS] >> 3) & 7];
  }

  get txTrigger() {
    return TRIGGER_LEVELS[this.registers[IFLS] & 7];
  }

  interrupt(bits, raised) {
    const { registers } = this;
    registers[RIS] = raised ? registers[RIS] | bits : registers[RIS] & ~bits;
    this.rp2040.setInterrupt(this.irq, Boolean(registers[RIS] & registers[IMSC]));
  }

  // False if the byte met a full FIFO.
  receive(byte) {
    if (this.rx.length === FIFO_SIZE) return false;
    if (this.rx.push(byte) >= this.rxTrigger) this.interrupt(RX_LEVEL, true);
    this.timeout.schedule(TIMEOUT_BITS * this.bitNs);
    return true;
  }

  shiftOut() {
    this.shifting = this.tx.shift();
    if (this.shifting === undefined) return;
    if (this.tx.length === this.txTrigger) this.interrupt(TX_LEVEL, true);
    this.byteSent.schedule(BYTE_BITS * this.bitNs);
  }

  readUint32(offset) {
    const { rx, tx, registers } = this;
    if (offset === DR) {
      const byte = rx.shift() ?? 0;
      if (rx.length < this.rxTrigger) this.interrupt(RX_LEVEL | (rx.length ? 0 : RX_TIMEOUT), false);
      return byte;
    }
    if (offset === FR) {
      const fill = (fifo, empty, full) => (!fifo.length ? empty : fifo.length < FIFO_SIZE ? 0 : full);
      const busy = this.shifting === undefined ? 0 : BUSY;
      return fill(rx, RX_EMPTY, RX_FULL) | fill(tx, TX_EMPTY, TX_FULL) | busy;
    }
    return offset === MIS ? registers[RIS] & registers[IMSC] : (registers[offset] ?? 0);
  }

  writeUint32(offset, value) {
    if (offset === DR) {
      if (!this.enabled || this.tx.length === FIFO_SIZE) return;
      if (this.tx.push(value & 0xff) > this.txTrigger) this.interrupt(TX_LEVEL, false);
      if (this.shifting === undefined) this.shiftOut();
    } else if (offset === ICR) {
      this.interrupt(this.rawWriteValue, false);
    } else {
      this.registers[offset] = value;
      this.interrupt(0, false);
    }
  }
}

// The far end of a UART. It outlives resets, and talks at the rate that the firmware last chose.
class Line {
  bursts = []; // of { data, next, atNs, gapNs }
  byteNs = (BYTE_BITS * 1e9) / 115200;
  overruns = 0;
  lastArrivalNs = 0;

  // `now()` is the board's time in ns. `onData(bytes)` gets what the board sends.
  constructor(now, onData) {
    Object.assign(this, { now, onData });
  }

  attach(uart) {
    this.uart = uart;
    uart.onSent = (byte) => this.onData([byte]);
    this.byteArrived = uart.rp2040.clock.createAlarm(() => {
      const [burst] = this.bursts;
      const byte = burst.data[burst.next++];
      if (uart.enabled && !uart.receive(byte)) this.overruns++;
      if (burst.next === burst.data.length) this.bursts.shift();
      this.lastArrivalNs = this.now();
      this.startByte();
    });
    this.startByte();
  }

  // After what is already queued, not before `atNs`, and a byte every `gapNs` at most.
  send(data, atNs = 0, gapNs = 0) {
    if (data.length && this.bursts.push({ data, next: 0, atNs, gapNs }) === 1) this.startByte();
  }

  startByte() {
    if (!this.bursts.length) return;
    const [{ atNs, gapNs }] = this.bursts;
    if (this.uart.enabled) this.byteNs = BYTE_BITS * this.uart.bitNs;
    this.byteArrived.schedule(Math.max(0, atNs - this.now()) + Math.max(this.byteNs, gapNs));
  }
}

module.exports = { Line, Uart };
