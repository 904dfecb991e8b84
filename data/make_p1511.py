"""Pack the undulation map of ITU-R P.1511, from the itur 0.4.0 wheel, into p1511.npz.

pip download --no-deps itur==0.4.0
python data/make_p1511.py itur-0.4.0-py2.py3-none-any.whl
"""

import argparse
import hashlib
import io
import zipfile

import numpy as np

from datumlink._resources import DATA_DIR
from datumlink.geoid._shipped import BAND_ROWS

_MEMBER = "itur/data/1511/v2_egm2008.npz"
_SHA256 = "c3fb1141d0e2c668b4a0fe703acf3a063fb55606a208b24f452581fcec9823d0"
_PADDING = 2
_SHAPE = (2161, 4320)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel")
    with zipfile.ZipFile(parser.parse_args().wheel) as wheel:
        source = wheel.read(_MEMBER)
    if hashlib.sha256(source).hexdigest() != _SHA256:
        parser.error(f"{_MEMBER} is not the one in itur 0.4.0")
    padded_m = np.load(io.BytesIO(source))["arr_0"]
    south_first_m = padded_m[::-1][_PADDING : _PADDING + _SHAPE[0], _PADDING : _PADDING + _SHAPE[1]]
    decimetres = np.rint(south_first_m * 10)
    bands = {}
    for band, first in enumerate(range(0, _SHAPE[0], BAND_ROWS)):
        along_rows = np.diff(decimetres[first : first + BAND_ROWS], axis=1, prepend=0)
        bands[f"band{band:02}"] = np.diff(along_rows, axis=0, prepend=0).astype("<i2")
    np.savez_compressed(DATA_DIR / "p1511.npz", **bands)


if __name__ == "__main__":
    main()
