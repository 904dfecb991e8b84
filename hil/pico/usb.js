// The computer at the other end of the USB cable. It outlives resets.
const { USBCDC } = require("rp2040js");

const FRAME_NS = 1e6;
const PACKET_NS = 50e3; // 64 bytes at 12 Mbit/s
const [SOF_RD, START_OF_FRAME] = [0x48, 1 << 17];
const [IN_BUFFER_CONTROL, AVAILABLE] = [0x80, 1 << 10];
const DTR_AND_RTS = 3;

class UsbHost {
  open = true; // DTR: a program has the port open
  reading = true;
  unsent = Buffer.alloc(0);

  // `onData(bytes)` gets what the board sends.
  constructor(onData) {
    this.onData = onData;
  }

  attach(mcu) {
    const usb = (this.usb = mcu.usbCtrl);
    const cdc = (this.cdc = new USBCDC(usb));
    this.enumerated = this.dtr = false;
    this.room = 0; // in the OUT buffer that the board has offered
    this.offered = false; // an IN packet waits for us

    const setLineState = cdc.cdcSetControlLineState.bind(cdc);
    cdc.cdcSetControlLineState = () => (cdc.initialized = this.enumerated = true);
    cdc.onSerialData = this.onData;
    usb.onEndpointRead = (endpoint, size) => {
      if (endpoint === cdc.outEndpoint) this.room = size;
      this.pump();
    };

    // rp2040js would take each IN packet at once, so it learns of one only when we want it.
    const inControl = () => IN_BUFFER_CONTROL + 8 * cdc.inEndpoint;
    const bufferUpdated = usb.DPRAMUpdated.bind(usb);
    usb.DPRAMUpdated = (offset, value) => {
      if (offset !== inControl() || !(value & AVAILABLE)) return bufferUpdated(offset, value);
      this.offered = true;
      this.pump();
    };
    this.packetTaken = mcu.clock.createAlarm(() =>
      bufferUpdated(inControl(), mcu.usbDPRAMView.getUint32(inControl(), true)),
    );

    const readRegister = usb.readUint32.bind(usb);
    usb.readUint32 = (offset) => {
      if (offset === SOF_RD) this.startOfFrame(false);
      return readRegister(offset);
    };
    const frame = mcu.clock.createAlarm(() => {
      frame.schedule(FRAME_NS);
      usb.sofFrameNumber++;
      this.startOfFrame(true);
      if (this.enumerated && this.dtr !== this.open) {
        this.dtr = this.open;
        setLineState(this.dtr ? DTR_AND_RTS : 0);
      }
      this.pump();
    });
    frame.schedule(FRAME_NS);
  }

  startOfFrame(raised) {
    this.usb.intRaw = raised ? this.usb.intRaw | START_OF_FRAME : this.usb.intRaw & ~START_OF_FRAME;
    this.usb.checkInterrupts();
  }

  send(data) {
    this.unsent = Buffer.concat([this.unsent, data]);
    this.pump();
  }

  pump() {
    if (this.room && this.unsent.length && this.dtr === this.open) {
      const packet = this.unsent.subarray(0, this.room);
      this.unsent = this.unsent.subarray(this.room);
      this.room = 0;
      this.usb.endpointReadDone(this.cdc.outEndpoint, packet, PACKET_NS / 1000);
    }
    if (this.offered && this.dtr && this.open && this.reading) {
      this.offered = false;
      this.packetTaken.schedule(PACKET_NS);
    }
  }
}

module.exports = { UsbHost };
