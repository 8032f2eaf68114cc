#!/bin/bash
# The command for Windows under Wine, and for Arm64 Linux under qemu, beside this machine's own.
# needs: python3-numpy python3-pil clang wine64 qemu-user
# needs: binutils-aarch64-linux-gnu libc6-dev-arm64-cross libgcc-12-dev-arm64-cross libstdc++6-arm64-cross
set -euo pipefail
[ "$(uname -m)" = x86_64 ] || { echo "Platforms: SKIPPED, this machine is not x86-64"; exit 0; }
work=$(mktemp -d)
export WINEPREFIX=$work/prefix WINEDEBUG=-all
trap 'TMPDIR=$work /usr/lib/wine/wineserver -k || true; rm -rf "$work"' EXIT

.ci/publish src/SahFast.Cli artifacts/win-x64 -r win-x64 --self-contained -p:PublishAot=false
.ci/publish src/SahFast.Cli artifacts/linux-arm64 -r linux-arm64 -p:ObjCopyName=aarch64-linux-gnu-objcopy

# ONNX Runtime for Arm crashes on some x86 machines' /proc/cpuinfo, so qemu's root describes a Neoverse N1.
export QEMU_LD_PREFIX=$work/arm
mkdir -p "$QEMU_LD_PREFIX/proc"
ln -s /usr/aarch64-linux-gnu/lib "$QEMU_LD_PREFIX/lib"
printf 'processor: %d\nCPU implementer: 0x41\nCPU architecture: 8\nCPU variant: 0x3\nCPU part: 0xd0c\nCPU revision: 1\n\n' \
    $(seq 0 $(($(nproc --all) - 1))) >"$QEMU_LD_PREFIX/proc/cpuinfo"

# Wine gets no display and a home of its own. Without mscoree and mshtml, it does not look for Mono and Gecko.
unset DISPLAY WAYLAND_DISPLAY
export HOME=$work TMPDIR=$work LC_ALL=C.UTF-8 DOTNET_EnableWriteXorExecute=0
mkdir "$WINEPREFIX"
/usr/lib/wine/wineserver -p
WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' /usr/lib/wine/wine64 reg add 'HKCU\Software\Wine' /v Version /d win10 /f \
    >"$work/wine.log" 2>&1 || { cat "$work/wine.log"; exit 1; }

WINEDLLOVERRIDES=winedbg.exe= timeout 900 /usr/bin/python3 -B tests/checks/support/platforms.py -v
