"""OpenCV's perceptual hash, the usual way to find duplicate photos."""
# needs: python3-opencv

import cv2

import peer


def hashes(paths):
    """Each photo's 64 bits, as a number."""
    return [int.from_bytes(cv2.img_hash.pHash(cv2.imread(path)).tobytes(), "big") for path in paths]


peer.serve(hashes)
