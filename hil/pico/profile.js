// Cycles by program counter. Viper code lies in the heap, and the runtime's C code outside it.
const BLX = 0b010001111;

class Profile {
  own = new Map();
  called = new Map(); // the runtime's cycles, by the viper instruction that called it
  caller = 0;

  constructor(mcu, heapStart, heapEnd) {
    Object.assign(this, { mcu, heapStart, heapEnd });
  }

  add(pc, cycles) {
    this.own.set(pc, (this.own.get(pc) ?? 0) + cycles);
    if (pc >= this.heapStart && pc < this.heapEnd) {
      this.caller = this.mcu.readUint16(pc) >> 7 === BLX ? pc : 0;
    } else if (this.caller && !this.mcu.core.IPSR) {
      this.called.set(this.caller, (this.called.get(this.caller) ?? 0) + cycles);
    }
  }
}

module.exports = { Profile };
