"""Runs other programs, in an environment that holds none of the developer's AWS settings."""
import contextlib
import json
import os
import signal
import socket
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GLUELET = ROOT / "dist" / "cli" / "gluelet"
ENGINES = ROOT / ".tools" / "engines"

# Only a program that hangs takes this long.
PATIENCE_SECONDS = 300

ENVIRONMENT = {
    "PATH": os.environ["PATH"],
    "LC_ALL": "C.UTF-8",
    "TZ": "UTC",
    "AWS_ACCESS_KEY_ID": "dummy",
    "AWS_SECRET_ACCESS_KEY": "dummy",
    "AWS_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
}


def output_of(command, folder, **variables):
    """Runs a command that must succeed, with the folder as its home."""
    done = subprocess.run(
        command,
        cwd=folder,
        env={**ENVIRONMENT, "HOME": str(folder), **variables},
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE_SECONDS,
    )
    if done.returncode != 0:
        raise AssertionError(f"{' '.join(map(str, command))} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout


@contextlib.contextmanager
def running(command, log, variables=None, **options):
    """Keeps a server running in its log's folder. Afterwards it is killed, with the processes that it started."""
    with log.open("w") as output:
        process = subprocess.Popen(
            command,
            cwd=log.parent,
            env={**ENVIRONMENT, "HOME": str(log.parent), **(variables or {})},
            stdout=output,
            stderr=output,
            start_new_session=True,
            **options,
        )
    with process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def free_ports(count):
    with contextlib.ExitStack() as listeners:
        return [listeners.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def end_of(log):
    return log.read_text(errors="replace")[-3000:]


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)
