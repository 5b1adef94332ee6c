"""A named pipe holds a conversion up for as long as a test likes, so none depends on timing."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest
import rightwave

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these need pipes and fork")

# Only a hang takes this long.
PATIENCE = 120


def test_python_runs_while_a_conversion_does(letter, tmp_path):
    # This is a process of its own, because with the GIL held it could never time out by itself.
    script = """
import pathlib, sys, threading, rightwave
source, pipe, output = map(pathlib.Path, sys.argv[1:])
worker = threading.Thread(target=rightwave.convert, args=(pipe, output))
worker.start()
pipe.write_bytes(source.read_bytes())
worker.join()
"""
    pipe, output = tmp_path / "letter.lwo", tmp_path / "letter.glb"
    os.mkfifo(pipe)

    subprocess.run([sys.executable, "-c", script, letter, pipe, output], timeout=PATIENCE)

    assert output.read_bytes().startswith(b"glTF")


def test_ctrl_c_stops_a_conversion_and_nothing_is_written(letter, tmp_path):
    pipe = tmp_path / "letter.lwo"
    os.mkfifo(pipe)
    handled = threading.Event()

    def interrupt(*_):
        handled.set()
        raise KeyboardInterrupt

    def feed():
        with pipe.open("wb") as stream:
            os.kill(os.getpid(), signal.SIGINT)
            handled.wait(PATIENCE)
            stream.write(letter.read_bytes())

    # With no switching by the clock, the feeder goes on only once the conversion is cancelled.
    interval, handler = sys.getswitchinterval(), signal.signal(signal.SIGINT, interrupt)
    sys.setswitchinterval(PATIENCE)
    try:
        threading.Thread(target=feed, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            rightwave.convert(pipe, tmp_path / "letter.glb")
    finally:
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, handler)

    assert list(tmp_path.iterdir()) == [pipe]


def test_an_exception_from_the_callback_stops_a_batch(letter, tmp_path):
    for number in range(20):
        shutil.copy(letter, tmp_path / f"{number}.lwo")
    threads = []

    def refuse(_):
        threads.append(threading.current_thread())
        raise LookupError

    with pytest.raises(LookupError):
        rightwave.convert_batch(tmp_path, progress=refuse, jobs=1)

    assert threads == [threading.current_thread()]
    # The second file may be finished while the callback hears of the first.
    assert len(list(tmp_path.glob("*.glb"))) in (1, 2)
    assert list(tmp_path.glob("*.tmp")) == []


def test_a_forked_child_can_convert_after_its_parent_has(lighthouse, tmp_path):
    expected = rightwave.convert(lighthouse, tmp_path / "a.glb")

    with multiprocessing.get_context("fork").Pool(1) as pool:
        result = pool.apply_async(rightwave.convert, (lighthouse, tmp_path / "a.glb"))
        assert result.get(PATIENCE) == expected
