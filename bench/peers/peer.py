"""Lets the benchmarks call a script's functions, so that a Python peer can alternate with SahFast in one run."""

import json
import sys
import time


def serve(*functions):
    """Answers each line {"function", "arguments"} of standard input with a line {"seconds", "result"}."""
    by_name = {function.__name__: function for function in functions}
    for line in sys.stdin:
        request = json.loads(line)
        start = time.perf_counter()
        result = by_name[request["function"]](*request["arguments"])
        seconds = time.perf_counter() - start
        print(json.dumps({"seconds": seconds, "result": result}), flush=True)
