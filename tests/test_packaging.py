"""Installing outside the checkout. These download packages and compile, so only CI runs them."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from benchmarks.common import ROOT
from benchmarks.load import callback_body
from benchmarks.serving import direct_session, free_port, is_healthy, running

pytestmark = pytest.mark.skipif(not os.environ.get("CI"), reason="slow; set CI=true to run")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def copy_checkout(target):
    for name in run("git", "ls-files", cwd=ROOT).stdout.splitlines():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, target / name)


def assert_serves_everything(url):
    with direct_session() as web:
        files = re.findall(r'(?:src|href)="/([^"]+)"', web.get(url).text)
        assert len(files) > 10
        assert {web.get(url + name).status_code for name in files} == {200}
        for channel, question, wanted in (
            ("solve", {"action": "open", "value": "lesson=critical-size"}, "spreading"),
            ("download", {"kind": "report", "fields": {"v": "1", "model": "siar"}}, "@page"),
        ):
            reply = web.post(
                f"{url}_dash-update-component", json=json.loads(callback_body(channel, question))
            )
            assert wanted in reply.text


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_it_installs_and_works_outside_the_checkout(tmp_path, route):
    source, venv, elsewhere = tmp_path / "source", tmp_path / "venv", tmp_path / "elsewhere"
    copy_checkout(source)
    elsewhere.mkdir()
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", cwd=source)
        (package,) = map(str, source.glob("dist/*.whl"))
    else:
        author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (("init",), ("add", "."), (*author, "commit", "-m", "Test")):
            run("git", *step, cwd=source)
        package = f"git+{source.as_uri()}"
    run(sys.executable, "-m", "venv", venv)
    run(venv / "bin" / "pip", "install", "-c", ROOT / "requirements.txt", package)
    shutil.rmtree(source)

    epifront, port = str(venv / "bin" / "epifront"), free_port()
    there = {"cwd": elsewhere, "env": os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}}
    assert "zhu-expansion-20" in run(epifront, "presets", **there).stdout
    first = run(epifront, "run", "fisher-stefan", "--json", **there)
    assert json.loads(first.stdout)["verdict"]["outcome"] == "spreading"
    assert "Compiling" in first.stderr
    url = f"http://127.0.0.1:{port}/"
    with running([epifront, "serve", "--port", str(port)], lambda: is_healthy(url), **there):
        assert_serves_everything(url)


def test_the_images_own_steps_work_for_a_user_who_can_write_only_to_tmp():
    """Runs the Dockerfile's lines on the system's Python, with its two folders moved."""
    with tempfile.TemporaryDirectory() as folder:
        root, port = Path(folder), free_port()
        root.chmod(0o755)
        (root / "tmp").mkdir()
        (root / "tmp").chmod(0o1777)
        text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
        text = text.replace("=/tmp", f"={root}/tmp").replace("/opt/epifront", f"{root}/opt")
        steps = [line.split(" ", 1) for line in text.splitlines() if re.match("[A-Z]+ ", line)]
        last = dict(steps)
        (root / "base").mkdir()
        (root / "base" / "python").symlink_to("/usr/bin/python3")
        base_path = f"{root}/base:/usr/bin:/bin"
        image = dict(pair.replace("$PATH", base_path).split("=") for pair in last["ENV"].split())

        copy_checkout(root / "opt" / "source")
        for command in (argument for instruction, argument in steps if instruction == "RUN"):
            # pip keeps this machine's settings; the build's home is not the container's.
            run(
                "sh",
                "-ec",
                command,
                cwd=root / "opt" / "source",
                env=os.environ | image | {"HOME": os.environ["HOME"]},
            )
        shutil.rmtree(root / "opt" / "source")

        user, group = map(int, last["USER"].split(":"))
        assert user != 0
        inside = {
            "env": image | {"PORT": str(port), "TMPDIR": f"{root}/tmp"},
            "cwd": last["WORKDIR"],
        }
        inside |= {"user": user, "group": group, "extra_groups": []} if os.geteuid() == 0 else {}
        assert "Compiling" not in run("epifront", "run", "fisher-stefan", **inside).stderr
        compiled = list((root / "tmp").rglob("*.nb[ic]"))

        url = f"http://127.0.0.1:{port}/"
        command = [word.replace("0.0.0.0", "127.0.0.1") for word in json.loads(last["CMD"])]
        with running(command, lambda: is_healthy(url), **inside):
            run(*json.loads(last["HEALTHCHECK"].partition("CMD ")[2]), **inside)
            assert_serves_everything(url)
        prebuilt = {path.name: path.read_bytes() for path in (root / "opt").rglob("*.nb[ic]")}
        assert all(path.read_bytes() == prebuilt[path.name] for path in compiled)
