"""Installing outside the checkout. These download packages and compile, so only CI runs them.

The image's installation is run in full: its commands, its page and the examples. A wheel and a git
URL must give the very same files, which spares each a download and a compilation of its own.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distributions
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.common import ROOT
from benchmarks.serving import direct_session, free_port, is_healthy, running
from service.version import VERSION
from solver.scenarios.links import to_fields
from solver.scenarios.presets import DEFAULT, PRESETS

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not os.environ.get("CI"), reason="slow; set CI=true to run"),
]

PACKAGED = ("app.py", "assets", "callbacks", "commands", "epifront", "layouts", "service", "solver")
RUN_EXAMPLES = """
import runpy, sys
import epifront

print(epifront.__file__)
for path in sys.argv[1:]:
    runpy.run_path(path, run_name="__main__")
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def copy_checkout(target):
    for name in run("git", "ls-files", cwd=ROOT).stdout.splitlines():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, target / name)


def drop_what_docker_ignores(source):
    for pattern in (ROOT / ".dockerignore").read_text().split():
        for path in list(source.glob(pattern)):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def assert_serves_everything(url):
    with direct_session() as web:
        files = re.findall(r'(?:src|href)="/([^"]+)"', web.get(url).text)
        assert len(files) > 10
        assert {web.get(url + name).status_code for name in files} == {200}
        disc, country = (
            web.post(f"{url}preview", json={"fields": to_fields(PRESETS[name].scenario)})
            for name in (DEFAULT, "map-rabies-france")
        )
        assert "The disease spreads" in disc.text
        assert country.json()["figures"]["fronts"]["data"]


def installed(folder):
    return {canonicalize_name(each.name): each for each in distributions(path=[str(folder)])}


def contents(package):
    """What was installed, less what records how."""
    records = {"RECORD", "WHEEL", "REQUESTED", "direct_url.json"}
    return {
        str(file): file.read_binary()
        for file in package.files
        if file.suffix != ".pyc" and file.name not in records and file.parts[0] != ".."
    }


@pytest.fixture(scope="module")
def image():
    """Runs the Dockerfile's lines on the system's Python, with its two folders moved."""
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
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
        env = dict(pair.replace("$PATH", base_path).split("=") for pair in last["ENV"].split())

        source = root / "opt" / "source"
        copy_checkout(source)
        drop_what_docker_ignores(source)
        # pip keeps this machine's settings; the build's home is not the container's.
        building = os.environ | env | {"HOME": os.environ["HOME"], "PIP_COMPILE": "false"}
        log = "".join(
            run("sh", "-ec", command, cwd=source, env=building).stderr
            for instruction, command in steps
            if instruction == "RUN"
        )
        shutil.rmtree(source)
        (libraries,) = root.glob("opt/venv/lib/*/site-packages")
        yield SimpleNamespace(root=root, last=last, env=env, log=log, packages=installed(libraries))


def test_the_images_own_steps_work_for_a_user_who_can_write_only_to_tmp(image):
    root, last, port = image.root, image.last, free_port()
    user, group = map(int, last["USER"].split(":"))
    assert user != 0
    inside = {
        "env": image.env | {"PORT": str(port), "TMPDIR": f"{root}/tmp"},
        "cwd": last["WORKDIR"],
    }
    inside |= {"user": user, "group": group, "extra_groups": []} if os.geteuid() == 0 else {}
    assert "Compiling" in image.log
    solved = run("epifront", "run", "fisher-stefan", "--json", **inside)
    assert json.loads(solved.stdout)["verdict"]["outcome"] == "spreading"
    assert "Compiling" not in solved.stderr
    compiled = list((root / "tmp").rglob("*.nb[ic]"))

    url = f"http://127.0.0.1:{port}/"
    command = [word.replace("0.0.0.0", "127.0.0.1") for word in json.loads(last["CMD"])]
    with running(command, lambda: is_healthy(url), **inside):
        run(*json.loads(last["HEALTHCHECK"].partition("CMD ")[2]), **inside)
        assert_serves_everything(url)
    prebuilt = {path.name: path.read_bytes() for path in (root / "opt").rglob("*.nb[ic]")}
    assert all(path.read_bytes() == prebuilt[path.name] for path in compiled)


def test_every_file_of_the_product_is_installed(image):
    package = image.packages["epifront"]
    tracked = run("git", "ls-files", *PACKAGED, ":!*.d.ts", cwd=ROOT).stdout.splitlines()
    assert {name for name in contents(package) if ".dist-info/" not in name} == set(tracked)
    assert package.version == VERSION


def test_the_examples_run_on_the_installed_package(image, tmp_path):
    """One of them follows a front across a country. The image leaves out pandas, an extra."""
    (pandas,) = re.findall(r"^pandas==\S+", (ROOT / "requirements-dev.txt").read_text(), re.M)
    pip, extra = image.root / "opt" / "venv" / "bin" / "pip", tmp_path / "extra"
    run(pip, "install", "--no-deps", "--no-compile", "--target", extra, pandas)
    scripts = [shutil.copy(path, tmp_path) for path in (ROOT / "examples").glob("*.py")]
    there = {"cwd": tmp_path, "env": image.env | {"PYTHONPATH": str(extra), "HOME": str(tmp_path)}}
    done = run("python", "-c", RUN_EXAMPLES, *scripts, **there)
    assert done.stdout.startswith(f"{image.root}/opt/venv/")
    assert "Brussels" in done.stdout
    assert "Compiling" not in done.stderr
    assert (tmp_path / "rabies_arrival.html").exists()


def test_the_declared_dependencies_bring_all_that_the_image_has(image):
    python = run(image.root / "base" / "python", "--version").stdout.split()[1]
    there = {"extra": "", "python_full_version": python}
    needed, unread = set(), ["epifront"]
    while unread:
        for each in map(Requirement, image.packages[unread.pop()].requires or ()):
            if each.marker is None or each.marker.evaluate(there):
                name = canonicalize_name(each.name)
                assert image.packages[name].version in each.specifier
                if name not in needed:
                    needed.add(name)
                    unread.append(name)
    assert image.packages.keys() - needed <= {"epifront", "pip", "setuptools"}


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_it_installs_and_works_outside_the_checkout(image, tmp_path, route):
    source, target = tmp_path / "source", tmp_path / "target"
    copy_checkout(source)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", cwd=source)
        (package,) = map(str, source.glob("dist/*.whl"))
    else:
        author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (("init",), ("add", "."), (*author, "commit", "-m", "Test")):
            run("git", *step, cwd=source)
        package = f"git+{source.as_uri()}"
    pip = image.root / "opt" / "venv" / "bin" / "pip"
    run(pip, "install", "--no-deps", "--no-compile", "--target", target, package)
    shutil.rmtree(source)

    assert contents(installed(target)["epifront"]) == contents(image.packages["epifront"])
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    assert "zhu-expansion-20" in run(target / "bin" / "epifront", "presets", **there).stdout
