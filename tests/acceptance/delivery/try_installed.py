"""Runs an installed `atrx` in an empty folder: `try_installed.py VENV CLONE compiled|plain`."""

import http.client
import json
import re
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

WAIT_S = 120
INSTALLED_AS = {
    "atrx": "atrx",
    "fix": "fix",
    "service": "service",
    "config": "service/shipped_files",
    "examples": "service/shipped_examples",
}
FILING_CANCELS = ("150 cancelled at limit 1.10", "125 cancelled at limit 1.15")


def output(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=WAIT_S)
    assert done.returncode == 0, f"{command} exited {done.returncode}: {done.stdout}{done.stderr}"
    return done.stdout


def nothing_is_left_out(venv, clone):
    (site,) = venv.glob("lib/python*/site-packages")
    for folder, installed in INSTALLED_AS.items():
        names = output("git", "ls-files", cwd=clone / folder).splitlines()
        missing = [name for name in names if not (site / installed / name).is_file()]
        assert names, f"the clone has no {folder}/"
        assert not missing, f"not installed from {folder}/: {missing}"


def serve_is_healthy_and_stops_cleanly(atrx, folder):
    """With the shipped configuration, moved to free ports."""
    output(atrx, "init", cwd=folder)
    config = folder / "exchange.toml"
    config.write_text(re.sub(r"127\.0\.0\.1:\d+", "127.0.0.1:0", config.read_text()))
    command = (atrx, "serve", "--config", config)
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as service:
        watchdog = threading.Timer(WAIT_S, service.kill)
        watchdog.start()
        try:
            port = http_port(service.stderr)
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=WAIT_S)
            connection.request("GET", "/health")
            assert connection.getresponse().status == 200
            connection.close()
            service.terminate()
            log = service.stderr.read()
            assert service.wait() == 0, f"SIGTERM gave status {service.returncode}: {log}"
        finally:
            watchdog.cancel()
            service.kill()


def http_port(log):
    lines = []
    for line in log:
        lines.append(line)
        if line.startswith("{") and (record := json.loads(line))["event"] == "serving":
            return int(record["http"].rpartition(":")[2])
    raise AssertionError(f"atrx serve ended before it served: {''.join(lines)}")


def demo_plays_both_examples(atrx, folder):
    told = " ".join(output(atrx, "demo", cwd=folder).split())
    for cancel in FILING_CANCELS:
        assert cancel in told, f"the demo does not say {cancel!r}: {told}"


def main(venv, clone, code):
    nothing_is_left_out(venv, clone)
    print("ok: every file is installed")
    probe = "import atrx_compiled; print(atrx_compiled.choose())"
    assert output(venv / "bin" / "python", "-c", probe, cwd=venv).strip() == code
    print(f"ok: the order path is {code}")
    for check in (serve_is_healthy_and_stops_cleanly, demo_plays_both_examples):
        with tempfile.TemporaryDirectory() as folder:
            check(venv / "bin" / "atrx", Path(folder))
        print(f"ok: {check.__name__.replace('_', ' ')}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
