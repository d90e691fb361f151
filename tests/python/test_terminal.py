import os
import pty
import subprocess
from pathlib import Path


def start(wedge, stderr):
    """A job of well over ten seconds."""
    command = [Path(os.environ["VOXVK"]).resolve(), wedge, "--grid", "4096", "-o", "a.nrrd"]
    prefix = ["env", "--default-signal", "TERM=xterm"]
    return subprocess.Popen([*prefix, *command], cwd=wedge.parent, stderr=stderr)


def test_a_long_job_shows_its_progress_on_a_terminal_and_nothing_in_a_pipe(wedge):
    piped = start(wedge, subprocess.PIPE)
    ours, theirs = pty.openpty()
    on_terminal = start(wedge, theirs)
    os.close(theirs)
    shown = b""
    while shown.count(b"writing") < 5:
        shown += os.read(ours, 4096)
    for process in (piped, on_terminal):
        process.terminate()
    assert piped.communicate()[1] == b""
    assert on_terminal.wait() == 130
