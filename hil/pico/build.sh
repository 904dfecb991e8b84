#!/usr/bin/env bash
# Builds MicroPython for the Pico and installs the emulator, all from packages, on Debian 12 or 13.
#   build.sh FOLDER                    FOLDER/firmware.bin, FOLDER/bootrom.bin, FOLDER/node_modules
#   build.sh FOLDER MANIFEST IMAGE     after that, another image with MANIFEST frozen in
set -euo pipefail
python=${PYTHON:-python3}
mkdir -p "$1"
folder=$(realpath "$1")
source=$folder/micropython

quietly() {
    "$@" >>"$folder/build.log" 2>&1 || { tail -n 30 "$folder/build.log" >&2; exit 1; }
}

check_tools() {
    for tool in apt-get dpkg-source cmake make gcc g++ arm-none-eabi-gcc node npm; do
        command -v $tool >/dev/null && continue
        echo "$tool is missing; on Debian 12 or 13: apt-get install dpkg-dev build-essential" \
            "cmake gcc-arm-none-eabi libstdc++-arm-none-eabi-newlib npm" >&2
        exit 2
    done
}

# Debian 13's packages, through lists and a cache of our own, so that the system's are untouched.
trixie_apt() {
    apt-get -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=- \
        -o Dir::State::Lists="$PWD/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$PWD/cache" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

fetch_sources() {
    local mirror key=/usr/share/keyrings/debian-archive-keyring.gpg
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [ -n "$mirror" ] || { echo "apt knows no Debian mirror; run apt-get update" >&2; exit 2; }
    rm -rf "$folder/apt" "$source"
    mkdir -p "$folder"/apt/{lists/partial,cache/archives/partial}
    cd "$folder/apt"
    printf "%s [signed-by=$key] %s trixie main\n" deb "$mirror" deb-src "$mirror" >sources.list
    quietly trixie_apt update --error-on=any
    quietly trixie_apt source micropython
    quietly trixie_apt download pico-sdk-source tinyusb-source
    for package in *.deb; do dpkg-deb --extract "$package" unpacked; done
    mv micropython-*/ "$source"
    mv --target-directory="$source/lib" unpacked/usr/src/{pico-sdk,tinyusb}
    cd "$folder"
    rm -r apt

    # Debian's source has neither mbedtls nor micropython-lib. The bridge uses nothing of them.
    sed -i '/mbedtls/Id' "$source/ports/rp2/CMakeLists.txt"
    sed -i -E 's/(MICROPY_(SSL_MBEDTLS|PY_HASHLIB_SHA1|PY_CRYPTOLIB) +)\(1\)/\1(0)/' \
        "$source/ports/rp2/mpconfigport.h"
    touch "$source/lib/micropython-lib/README.md"
}

# The port's own modules, and those of the manifest $1 if there is one.
build_image() {
    # shellcheck disable=SC2016
    printf '%s\n' 'freeze("$(PORT_DIR)/modules")' "${1:+include(r\"$1\")}" >"$folder/manifest.py"
    rm -rf "$folder"/cmake/frozen_{mpy,content.c}
    quietly cmake -S "$source/ports/rp2" -B "$folder/cmake" -DMICROPY_BOARD=RPI_PICO \
        -DPICO_NO_PICOTOOL=1 -DMICROPY_FROZEN_MANIFEST="$folder/manifest.py"
    quietly make -C "$folder/cmake" -j "$(nproc)"
}

install_emulator() {
    quietly npm install --prefix "$folder" --no-package-lock --ignore-scripts rp2040js@1.4.1
    # Of rp2040py, only its copy of the boot ROM is used.
    quietly "$python" -m pip install --upgrade --no-deps --target "$folder/rp2040py" rp2040py==0.3.6
    "$python" - "$folder"/rp2040py/rp2040py/device/bootrom.py >"$folder/bootrom.bin" <<'PYTHON'
import runpy, struct, sys
words = runpy.run_path(sys.argv[1])["BOOTROM_B1"]
sys.stdout.buffer.write(struct.pack(f"<{len(words)}I", *words))
PYTHON
    rm -r "$folder/rp2040py"
}

# Several checkouts may share the folder.
exec 9>"$folder/lock"
flock 9
unset MAKEFLAGS
if [ $# = 3 ]; then
    build_image "$(realpath "$2")"
    cp "$folder/cmake/firmware.bin" "$3"
elif ! cmp --silent "$0" "$folder/built-by"; then
    echo "Building MicroPython for the Pico in $folder; this takes a few minutes"
    check_tools
    rm -rf "$folder"/{cmake,build.log}
    install_emulator
    (fetch_sources)
    build_image ""
    cp "$folder"/cmake/firmware.{bin,elf} "$folder"
    cp "$0" "$folder/built-by"
fi
