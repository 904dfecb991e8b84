# Freezes datumcore into a MicroPython image: include() this file from the board's own manifest.
metadata(description="NMEA fixes in another datum, with true heights", version="0.2.0")
package("datumcore", opt=3)
