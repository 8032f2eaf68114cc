#!/bin/bash
# The AOT binary on HDF5 files that h5py writes, on Parquet and Arrow, and on vectors as NumPy and Python print them.
# needs: python3-numpy python3-h5py
# builds nothing in the checkout
set -euo pipefail
/usr/bin/python3 -B tests/checks/support/data_files.py
