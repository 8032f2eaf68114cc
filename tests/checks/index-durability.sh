#!/bin/bash
# The index beside readers for a minute, under 200 kills of its writer, and on a full disk.
# needs: util-linux mount
set -euo pipefail
dotnet build tests/SahFast.Durability -c Release -v q
trial=artifacts/bin/SahFast.Durability/release/SahFast.Durability.dll
folder=$(mktemp -d)
trap 'wait; rm -rf "$folder"' EXIT

nice dotnet $trial read "$folder/read.sahx" 60 &
readers=$!
dotnet $trial kill "$folder/kill.sahx" 200

# A real disk of 1 MiB, in a private mount namespace. Not every system allows one, so a limit on file size is tried as well.
mkdir "$folder/disk"
on_small_disk() { unshare --map-root-user --mount sh -c 'mount -t tmpfs -o size=1m tmpfs "$0" && exec "$@"' "$folder/disk" "$@"; }
if on_small_disk true 2>/dev/null; then
    on_small_disk dotnet $trial fill "$folder/disk/full.sahx"
fi

# The runtime's double mapping of code is itself a large file.
(trap '' XFSZ; ulimit -f 1024; DOTNET_EnableWriteXorExecute=0 dotnet $trial fill "$folder/disk/limited.sahx") | cat
wait $readers
