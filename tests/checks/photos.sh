#!/bin/bash
# Photos from the Native AOT publish folder, and what the binary does without the files beside it.
# builds nothing in the checkout
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

holds() { grep -qF -- "$1" "$2" || { echo "expected '$1' in:"; cat "$2"; exit 1; }; }
fails_naming() {
    local name=$1 status=0
    shift
    "$@" 2> error.txt || status=$?
    [ $status = 1 ] && [ "$(wc -l < error.txt)" = 1 ] || { echo "expected one error and exit 1, not $status, from: $*"; cat error.txt; exit 1; }
    holds "$name" error.txt
}

# The demo draws the pictures that the rest uses.
"$SAHFAST" demo -o demo | tee demo.txt
awk '$1 == "exact" && $2 >= 85 { good = 1 } END { exit !good }' demo.txt
holds 'data:image/jpeg' demo/index.html

mkdir -p photos/süb
cp demo/scenes/scene-0[0-4]-view-0.jpg photos/
cp demo/scenes/scene-00-view-0.jpg 'photos/süb/<b>写真.JPG'
head -c 2000 demo/scenes/scene-05-view-0.jpg > photos/cut.jpg
mkfifo photos/pipe.jpg
ln -s .. photos/süb/loop
"$SAHFAST" index photos -o cnn.sahx --model demo/demo.sahx 2> log.txt
holds '6 photos; 6 new, 0 changed, 0 removed, 2 skipped' log.txt
"$SAHFAST" duplicates cnn.sahx --json > groups.txt
holds '{"id":2,"name":"scene-00-view-0.jpg"' groups.txt
holds '{"id":7,"name":"süb/<b>写真.JPG"' groups.txt

"$SAHFAST" index photos -o sift.sahx --features sift 2> log.txt
for index in cnn.sahx sift.sahx; do
    "$SAHFAST" search $index demo/queries/query-02.jpg -k 1 --html hits.html > hits.txt
    holds scene-02-view-0.jpg hits.txt
done

if [ -d "${SAHFAST_DATA:-}" ]; then
    turned=$SAHFAST_DATA/formats/exif-orientation
    "$SAHFAST" index "$turned" -o turned.sahx --model demo/demo.sahx
    "$SAHFAST" search turned.sahx "$turned" -k 9 > hits.txt
    awk '{ kind = substr($NF, 1, 1) } $1 == "query" { wanted = kind } /^ .*jpg$/ && kind == wanted { right++ } END { exit right != 18 * 9 }' hits.txt
fi

mkdir alone
cp "$SAHFAST" alone/
alone/sahfast demo > demo.txt
holds 'Synthetic data' demo.txt
alone/sahfast info cnn.sahx --verify > /dev/null
for file in libSkiaSharp.so resnet18.onnx libonnxruntime.so; do
    fails_naming $file alone/sahfast search cnn.sahx demo/queries/query-02.jpg
    cp "$(dirname "$SAHFAST")/$file" alone/
done
alone/sahfast search cnn.sahx demo/queries/query-02.jpg > /dev/null
