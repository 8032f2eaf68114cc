#!/bin/bash
# The index beside readers for a minute, on a full disk and on an imitated SMB share; and for each kind of segment, with each call
# of a save failed or overtaken in turn, and under 1,000 kills of its writer; and under kills of a writer that is training.
# needs: util-linux mount clang zlib1g-dev
set -euo pipefail
folder=$(mktemp -d)
trap 'wait; rm -rf "$folder"' EXIT
file_for() { mkdir "$folder/$1" && echo "$folder/$1/items.sahx"; }

# Native code starts in milliseconds, which so many writers need.
.ci/publish tests/SahFast.Durability artifacts/durability -p:PublishAot=true
trial=artifacts/durability/SahFast.Durability
clang -shared -fPIC -Wall -Werror tests/checks/support/system_calls.c -o "$folder/system_calls.so"

nice $trial read "$(file_for read)" 60 &
background=($!)
$trial kill "$(file_for kill-training)" training 60 &
background+=($!)
for kind in planes cells; do
    $trial kill "$(file_for kill-$kind)" $kind 1000 &
    background+=($!)
    LD_PRELOAD=$folder/system_calls.so $trial fail "$(file_for fail-$kind)" $kind
    LD_PRELOAD=$folder/system_calls.so $trial overtake "$(file_for overtake-$kind)" $kind
done
LD_PRELOAD=$folder/system_calls.so $trial smb "$(file_for smb)"

# A real disk of 1 MiB, in a private mount namespace. Not every system allows one, so a limit on file size is tried as well.
mkdir "$folder/disk"
on_small_disk() { unshare --map-root-user --mount sh -c 'mount -t tmpfs -o size=1m tmpfs "$0" && exec "$@"' "$folder/disk" "$@"; }
if on_small_disk true 2>/dev/null; then
    on_small_disk $trial fill "$folder/disk/full.sahx"
fi

(trap '' XFSZ; ulimit -f 1024; $trial fill "$folder/disk/limited.sahx") | cat
for job in "${background[@]}"; do
    wait "$job"
done
