#!/bin/bash
# Copies that other programs wrote, moves that are killed or meet a full disk, and the page in a browser.
# needs: python3-pil python3-numpy libheif-examples strace chromium
# builds nothing in the checkout
set -euo pipefail
/usr/bin/python3 -B "$(dirname "$0")/support/photo_duplicates.py"
