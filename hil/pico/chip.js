// An RP2040 from power-on to its next reset: rp2040js, and the parts that it leaves to its user.
const { BasePeripheral, RP2040 } = require("rp2040js");
const { Uart } = require("./uart.js");

const FLASH_BYTES = 2 << 20;
const CYCLE_NS = 8; // 125 MHz
const ERASE_NS_A_BYTE = 45e6 / 4096;
const PROGRAM_NS_A_BYTE = 0.4e6 / 256;
const [SSI, RESETS, UART0, UART1, WATCHDOG, ROSC] = [
  0x18000, 0x4000c, 0x40034, 0x40038, 0x40058, 0x40060,
];
const [BKPT, BX_LR] = [0xbe00, 0x4770];

// The port to the flash chip. The firmware uses it for one command, which asks for the unique id.
// That id is how a report tells this board from a real one.
class FlashPort extends BasePeripheral {
  static ID_COMMAND = 0x4b;
  static ID_REPLY = Buffer.from("\0\0\0\0\0EMULATED");
  reply = [];

  readUint32(offset) {
    const [STATUS, DATA, READY] = [0x28, 0x60, 0b1110];
    return offset === STATUS ? READY : offset === DATA ? (this.reply.shift() ?? 0) : 0;
  }

  writeUint32(offset, value) {
    if (offset === 0x60 && value === FlashPort.ID_COMMAND) this.reply = [...FlashPort.ID_REPLY];
  }
}

// Start-up waits for the ring oscillator's random bit. This one is the same at every start.
class RingOscillator extends BasePeripheral {
  state = 1;

  readUint32() {
    this.state = (this.state * 48271) % 0x7fffffff;
    return this.state & 1;
  }
}

class Chip {
  resetRequested = false;
  asleepNs = 0;

  // `onFlashWrite(offset, size, data)` is told of each erase (no data) and each programming.
  constructor(bootrom, flash, onFlashWrite) {
    const mcu = (this.mcu = new RP2040());
    mcu.loadBootrom(bootrom);
    this.flash = mcu.flash.subarray(0, FLASH_BYTES);
    this.flash.set(flash);
    mcu.logger = {
      debug() {},
      warn() {},
      info: (_, message) => (mcu.core.eventRegistered ||= message === "SEV"),
      error: (_, message) => this.crash(message),
    };
    this.uarts = [new Uart(mcu, 0), new Uart(mcu, 1)];
    Object.assign(mcu.peripherals, {
      [SSI]: new FlashPort(mcu),
      [ROSC]: new RingOscillator(mcu),
      [UART0]: this.uarts[0],
      [UART1]: this.uarts[1],
    });
    const resets = mcu.peripherals[RESETS];
    resets.writeUint32 = (offset, value) => {
      Object.getPrototypeOf(resets).writeUint32.call(resets, offset, value);
      this.uarts.forEach((uart, n) => resets.reset & (1 << (22 + n)) && uart.reset());
    };
    this.watchdog = mcu.peripherals[WATCHDOG];
    this.watchdog.onWatchdogTrigger = () => {
      this.watchdog.alarm.enable = false; // or it would fire for ever, in no time
      this.resetRequested = this.stopped = true;
    };
    this.replaceFlashFunctions(onFlashWrite);
    mcu.core.PC = 0x10000000;
  }

  crash(why) {
    throw new Error(`the firmware crashed at 0x${this.mcu.core.PC.toString(16)}: ${why}`);
  }

  // Each of the ROM's flash functions becomes a breakpoint, which we serve, and a return.
  replaceFlashFunctions(onFlashWrite) {
    const { mcu, flash } = this;
    const erase = (offset, size) => {
      flash.fill(0xff, offset, offset + size);
      onFlashWrite(offset, size, null);
      mcu.clock.tick(size * ERASE_NS_A_BYTE);
    };
    const program = (offset, source, size) => {
      const data = Buffer.alloc(size).map((_, n) => mcu.readUint8(source + n));
      data.forEach((byte, n) => (flash[offset + n] &= byte));
      onFlashWrite(offset, size, data);
      mcu.clock.tick(size * PROGRAM_NS_A_BYTE);
    };
    const nothing = () => {};
    const byTag = { RE: erase, RP: program, IF: nothing, EX: nothing, CX: nothing, FC: nothing };
    const byAddress = new Map();
    const rom = new Uint16Array(mcu.bootrom.buffer);
    for (let entry = rom[0x14 / 2] / 2; rom[entry]; entry += 2) {
      const serve = byTag[String.fromCharCode(rom[entry] & 0xff, rom[entry] >> 8)];
      const address = rom[entry + 1] & ~1;
      if (!serve) continue;
      rom.set([BKPT, BX_LR], address / 2);
      byAddress.set(address + 2, serve);
    }
    mcu.onBreak = () => {
      const serve = byAddress.get(mcu.core.PC) ?? this.crash("a breakpoint or a bad instruction");
      serve(...mcu.core.registers);
    };
  }

  // Runs for `ns`, or until `stopped` is set. `profile` is a Profile or null.
  run(ns, profile) {
    const { core, clock } = this.mcu;
    const end = clock.createAlarm(() => (this.stopped = true));
    end.schedule(ns);
    this.stopped = this.resetRequested;
    while (!this.stopped) {
      if (core.waiting) {
        this.asleepNs += clock.nanosToNextAlarm;
        clock.tick(clock.nanosToNextAlarm);
      } else {
        const pc = core.registers[15];
        const cycles = core.executeInstruction();
        profile?.add(pc, cycles);
        clock.tick(cycles * CYCLE_NS);
      }
    }
    end.cancel();
  }
}

module.exports = { Chip };
