"""Long runs through the console, where flow control lets the board work at its own pace."""

from itertools import cycle
from random import Random

from hil import faults
from hil.benchmarks import tracks

FAULTS = 10_000
EMULATED_FAULTS = 100
SOAK_LAP_SENTENCES = 10_000


def labels(bodies):
    """Address and time, which a bridge does not change."""
    return [body.split(b",")[:2] for body in bodies]


def free_heap(link):
    link.status()  # a status reply stays on the heap until the next one replaces it
    return link.status().free_heap_bytes


def test_ten_thousand_faults(rig):
    random = Random(20)
    count = EMULATED_FAULTS if rig.status.kind == "emulated" else FAULTS
    wholes = list(tracks.ggas(rig.points(count, seed=20)))
    victims = b"".join(tracks.epochs(rig.points(count, seed=21))).splitlines(keepends=True)
    fixes = [line for line in victims if line[3:6] in (b"GGA", b"RMC")]
    damaged = [
        damage(victim, random)
        for damage, victim in zip(cycle(faults.DAMAGE), random.sample(fixes, count))
    ]
    sent = b"".join(map(bytes.__add__, damaged, wholes))

    returned = rig.through_console(sent)

    sound = faults.sound_sentences(returned)
    assert labels(sound) == labels(faults.sound_sentences(sent)), "a checksum was gained or lost"
    assert len(sound) < 1.2 * count, "the faults should break most checksums"
    undisturbed = rig.through_console(b"".join(wholes))
    assert rig.check(b"".join(wholes), undisturbed).fixes == count
    remaining = iter(sound)
    for body in faults.sound_sentences(undisturbed):
        assert body in remaining, "the sentence after a fault was not converted"
    rig.check(sent, returned)


def test_soak(rig, pytestconfig):
    """The first lap is checked against the reference, and every other against the first."""
    wanted = pytestconfig.option.soak
    points = rig.points(min(wanted // 3, SOAK_LAP_SENTENCES) // 6 + 2, seed=22)
    epochs = list(tracks.epochs(points))
    lap = b"".join(epochs)
    laps = -(-wanted // lap.count(b"\n"))
    with rig.link() as link, link.bench() as session:
        # A bench's first fix frees a little heap. It is the lap's last, so the lap begins an epoch.
        session.feed(epochs[-1].splitlines(keepends=True)[0])
        free_heap_bytes = free_heap(link)
        first = session.feed(lap)
        fixes = rig.check(lap, first).fixes
        for number in range(laps):
            assert session.feed(lap) == first, f"lap {number + 1} of {laps} differs"
        assert session.flush() == b""
        assert session.counters()["rewritten"] == (laps + 1) * fixes + 1
        assert free_heap_bytes is not None
        assert free_heap(link) == free_heap_bytes, "the free heap has changed"
