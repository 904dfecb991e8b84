"""The parts that we add to the emulator, against the figures of the data sheets."""

import pytest

from hil.pico import EmulatedPico


@pytest.fixture
def pico():
    with EmulatedPico() as board:
        board.execute("import machine, time; uart = machine.UART(0, 115200, rxbuf=1024)")
        yield board


def test_a_byte_takes_ten_bit_times(pico):
    pico.execute("uart.write(bytes(range(201)))")
    pico.run(0.1)
    data, times_s = pico.take_timed("receiver")
    assert data == bytes(range(201))
    assert times_s[-1] - times_s[0] == pytest.approx(200 * 10 / 115200, rel=0.001)


def test_the_fifo_holds_32_bytes_while_interrupts_are_off(pico):
    pico.send("receiver", bytes(range(100)), at_s=pico.time_s() + 0.04)
    pico.execute(
        "state = machine.disable_irq()\n"
        "for _ in range(100): time.sleep_us(1000)\n"
        "machine.enable_irq(state)"
    )
    assert pico.execute("print(uart.read().hex())").strip() == bytes(range(32)).hex()
    assert pico.meters().overruns == 68


def test_usb_output_waits_for_its_reader(pico):
    pico.set_console(reading=False)
    pico.send("console", b"print(6 * 7)\x04")
    pico.run(0.1)
    assert pico.take("console") == b""
    pico.set_console(reading=True)
    pico.run_until(b"42")


def test_the_watchdog_times_out_and_files_outlive_it(pico):
    pico.execute("with open('kept', 'w') as file: file.write('yes')\nmachine.WDT(timeout=1000)")
    pico.run(0.99)
    assert pico.meters().resets == 0
    pico.run(0.02)
    assert pico.meters().resets == 1
    code = "import machine; print(machine.reset_cause() == machine.WDT_RESET, open('kept').read())"
    assert pico.execute(code) == "True yes\n"


def test_an_experiment_repeats_exactly():
    def experiment():
        with EmulatedPico() as pico:
            code = "import random, time; print(sum(range(5000)), random.random(), time.ticks_us())"
            return pico.execute(code), pico.meters()

    assert experiment() == experiment()
