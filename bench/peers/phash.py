"""OpenCV's perceptual hash, the usual way to find duplicate photos."""
# needs: python3-opencv

import time

import cv2

import peer


def hashes(paths):
    """Each photo's 64 bits, as a number, and the processor time that they took."""
    start = time.process_time()
    found = [int.from_bytes(cv2.img_hash.pHash(cv2.imread(path)).tobytes(), "big") for path in paths]
    return {"hashes": found, "seconds": time.process_time() - start}


peer.serve(hashes)
