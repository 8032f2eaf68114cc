"""Arrays of any form, errors, threads, forks, Ctrl-C and progress."""

import os
import pathlib
import pickle
import re
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sahfast
from sahfast import GMP, RBA, SAH, Index

FORMS = {
    "float16": lambda rows: rows.astype(np.float16),
    "longdouble": lambda rows: rows.astype(np.longdouble),
    "int8": lambda rows: rows.astype(np.int8),
    "big-endian": lambda rows: rows.astype(">f4"),
    "fortran": np.asfortranarray,
    "strided": lambda rows: np.repeat(rows, 2, axis=1)[:, ::2],
    "reversed": lambda rows: rows[::-1].copy()[::-1],
    "unaligned": lambda rows: np.frombuffer(b"\0" + rows.tobytes(), np.float32, offset=1).reshape(rows.shape),
    "lists": np.ndarray.tolist,
    "column of arrays": lambda rows: np.fromiter(rows, object),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_any_real_array_gives_the_same_result(form, items):
    rows = np.round(items[:200])
    np.testing.assert_array_equal(Index.build(form(rows)).search(form(rows)).distances, Index.build(rows).search(rows).distances)
    np.testing.assert_array_equal(RBA(8).fit_transform(form(rows)), RBA(8).fit_transform(rows))


def test_contiguous_float32_is_not_copied(items):
    tracemalloc.start()
    Index.build(items).search(items, k=1)
    RBA(8).fit_transform(items)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < items.nbytes / 4


MISTAKES = [
    (ValueError, r"\(n, 48\)", "index.search(np.ones((2, 24), 'f4'))"),
    (ValueError, r"\(n, 48\)", "index.search(np.ones((2, 2, 48), 'f4'))"),
    (ValueError, "row 1", "index.search([row, row * np.nan])"),
    (ValueError, "row 0", "index.search([1e300] * 48)"),
    (TypeError, "real", "index.search(row * 1j)"),
    (TypeError, "real", "index.search('a text')"),
    (TypeError, "needs queries", "index.search()"),
    (ValueError, "k must", "index.search(row, 0)"),
    (TypeError, "k must", "index.search(row, 2.0)"),
    (ValueError, "probes", "index.search(row, probes=2**32 + 1)"),
    (ValueError, "threads", "index.search(row, threads=10**6)"),
    (ValueError, "radius", "index.search(row, radius=np.nan)"),
    (ValueError, "colour", "index.search(row, where='colour = 1')"),
    (ValueError, "colour", "index.search(row, select='colour')"),
    (ValueError, "NUL", r"index.count('year = 1\0 AND FALSE')"),
    (TypeError, "filter", "index.search(row, filter='year = 1')"),
    (ValueError, "2 texts for 1", "index.search(row, words=['a', 'b'])"),
    (ValueError, "0 ids for 1", "index.add(row, ids=[])"),
    (TypeError, "integers", "index.add(row, ids=[1.5])"),
    (ValueError, "signed", "index.add(row, ids=np.array([2**63], np.uint64))"),
    (TypeError, "each item", "index.add(row, fields={'year': 2020})"),
    (TypeError, "bytes", "index.add(row, fields={'blob': [b'x']})"),
    (ValueError, "surrogate", r"index.add(row, names=['\ud800'])"),
    (TypeError, "one of", "index.remove()"),
    (KeyError, "4000", "index.vectors([4000])"),
    (TypeError, "read-only", "pickle.dumps(index)"),
    (TypeError, "Index.build", "Index(5)"),
    (ValueError, "metric", "Index.build([row], metric='l2')"),
    (ValueError, "(?i)recall", "Index.build([row], recall=95)"),
    (ValueError, "shape", "Index.build(np.ones((3, 0)))"),
    (ValueError, "(?i)dimension", "Index.create(10**6)"),
    (ValueError, "255", "Index.from_codes([[256]])"),
    (FileNotFoundError, "absent", "sahfast.open('absent.sahx')"),
    (FileNotFoundError, "absent", "index.save('absent/items.sahx')"),
    (ValueError, "index", "sahfast.open(__file__)"),
    (sahfast.NotFittedError, "fit", "RBA().transform([row])"),
    (ValueError, "sets", "SAH(8).fit(np.eye(48))"),
    (ValueError, "too few", "RBA(8).fit([row])"),
    (ValueError, "set 1", "GMP().fit([np.ones((2, 3)), np.ones((0, 3))])"),
    (ValueError, "one dimension", "GMP().fit([np.ones((2, 3)), np.ones((2, 4))])"),
]


@pytest.mark.parametrize(("error", "words", "call"), MISTAKES, ids=[mistake[2] for mistake in MISTAKES])
def test_a_mistake_raises_the_fitting_error(error, words, call, index, items):
    with pytest.raises(error, match=words):
        eval(call, {**globals(), "index": index, "row": items[0], "pickle": pickle, "GMP": GMP, "SAH": SAH})
    assert len(index) == 4000


def test_a_file_has_one_writer_and_a_reader_changes_nothing(items, tmp_path):
    with Index.build(items[:5], path=tmp_path / "items.sahx"):
        with pytest.raises(OSError, match="items.sahx"):
            sahfast.open(tmp_path / "items.sahx", writable=True)
    with pytest.raises(RuntimeError, match="read-only"):
        sahfast.open(tmp_path / "items.sahx").remove([0])
    assert sahfast.open(tmp_path / "items.sahx", writable=True).remove([0]) == 1


def test_threads_search_while_the_index_changes_and_closes(items):
    index = Index.build(items[:500])
    started = threading.Barrier(5)

    def search(row: int) -> None:
        started.wait()
        with pytest.raises(ValueError, match="closed"):
            while True:
                assert index.search(items[row]).ids[0] == row

    with ThreadPoolExecutor(4) as pool:
        searches = [pool.submit(search, row) for row in range(4)]
        started.wait()
        for row in range(500, 530):
            index.add(items[row])
        index.close()
    for finished in searches:
        finished.result()
    index.close()


def test_a_call_releases_the_gil(index, items):
    ticks, done = [], threading.Event()

    def tick() -> None:
        while not done.wait(0.001):
            ticks.append(time.monotonic())

    threading.Thread(target=tick).start()
    start = time.monotonic()
    index.search(items, probes="all", shortlist=1000, threads=1)
    third = (time.monotonic() - start) / 3
    done.set()
    assert any(start + third < moment < start + 2 * third for moment in ticks)


def test_a_forked_child_works_before_the_first_use_and_is_refused_after(run_python):
    program = """
        import os
        def child(work):
            if os.fork() == 0:
                try:
                    print(work(), flush=True)
                except RuntimeError as error:
                    print("spawn" in str(error), flush=True)
                raise SystemExit
            assert os.wait()[1] == 0
        __import__("warnings").simplefilter("ignore", DeprecationWarning)
        child(lambda: len(sahfast.Index.build(np.eye(3))))
        with sahfast.Index.build(np.eye(4, dtype="f4")) as index:
            index.search(np.ones(4, "f4"))
            child(lambda: index.search(np.ones(4, "f4")))
            print(len(index))
    """
    assert run_python(program).split() == ["3", "True", "4"]


@pytest.mark.parametrize("work", ["Index.build(rows, 0.99", "Index.build(rows, 0.99, path='items.sahx'", "BA(32).set_params("])
def test_ctrl_c_stops_long_work(work, run_python):
    program = f"""
        import os, signal, threading
        from sahfast import BA, Index
        rows, stages = np.random.default_rng(0).standard_normal((100_000, 64), "f4"), []
        signal.signal(signal.SIGINT, signal.default_int_handler)
        def interrupt(*report):
            stages.append(report)
            os.kill(os.getpid(), signal.SIGINT)
        try:
            {work}{"" if work.endswith("(") else ", "}progress=interrupt).fit(rows)
        except KeyboardInterrupt:
            [thread.join() for thread in threading.enumerate()[1:]]
            print(len(stages), [name for name in os.listdir() if not name.endswith((".py", ".lock"))], len(Index.build(rows[:9])))
    """
    assert run_python(program) == "1 [] 9"


def test_cancelled_work_does_not_run_to_its_end(items):
    index = Index.create(48)
    index.add(np.concatenate([items + shift for shift in range(10)]), train=False)
    with pytest.raises(ZeroDivisionError):
        index.train(progress=lambda *_: 1 / 0)
    assert index.needs_training


def test_progress_goes_to_a_function_or_to_standard_error(index, capsys):
    reports = []
    index.neighbour_graph(2, progress=lambda *report: reports.append(report))
    index.neighbour_graph(2)
    assert (reports[-1], capsys.readouterr().err) == (("neighbours", 4000, 4000), "")
    index.neighbour_graph(2, progress=True)
    assert "neighbours 4,000 of 4,000" in capsys.readouterr().err


def test_the_wheel_loads_the_library_that_suits_the_processor(run_python):
    flags = pathlib.Path("/proc/cpuinfo").read_text().split()
    if "avx2" not in flags:
        pytest.skip("only x64 has two libraries")
    environment = {name: value for name, value in os.environ.items() if name != "SAHFAST_LIBRARY"} | {"PATH": ""}
    program = "print(sahfast.kernel_tier())"
    assert run_python(program, env=environment) == ("avx512" if {"avx512bw", "avx512dq", "avx512vl"} <= set(flags) else "avx2")
    hidden = "from numpy._core._multiarray_umath import __cpu_features__ as has; has['AVX512BW'] = False\n"
    assert run_python(hidden + program, env=environment) == "avx2"


def test_the_manuals_examples_run(run_python):
    page = (pathlib.Path(__file__).parents[2] / "docs" / "python.md").read_text()
    examples = re.findall(r"^```python\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert len(examples) >= 4
    run_python("\n".join(examples))
