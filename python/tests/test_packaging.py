"""Each way of installing gives a package that works away from the source.

`make test-python` sets HARROW_LIBRARY, so that these do not compile the library again.
"""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import harrow
import pytest

CHECKOUT = Path(__file__).parents[2]
# The environment has the build's requirements already.
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def run(*command, cwd, **variables):
    # A git hook sets some of these, and they would turn git on the real repository.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    done = subprocess.run(
        command, cwd=cwd, env=environment | variables, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def checkout(_):
    return CHECKOUT / "python"


def wheel(folder):
    run(*PIP, "wheel", *OFFLINE, CHECKOUT / "python", cwd=folder)
    (built,) = folder.glob("harrow_solvers-*-py3-none-*.whl")
    assert not built.name.endswith("-any.whl")
    return built


def sdist(folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", folder, cwd=checkout(None))
    (built,) = folder.glob("*.tar.gz")
    with tarfile.open(built) as archive:
        assert any(name.endswith("rust/src/lib.rs") for name in archive.getnames())
    run("tar", "-xf", built, "--strip-components=1", cwd=folder)
    run("cargo", "metadata", "--no-deps", "--locked", "--offline", cwd=folder / "rust")
    return built


def git_url(folder):
    """Of a repository of the files as they are now, committed or not."""
    unwanted = shutil.ignore_patterns("target", "build", ".git", ".fuzz", "fuzz")
    shutil.copytree(CHECKOUT, folder, ignore=unwanted, dirs_exist_ok=True)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for words in ["init"], ["add", "-A"], [*author, "commit", "-m", "source"]:
        run("git", *words, cwd=folder)
    return f"git+{folder.as_uri()}#subdirectory=python"


@pytest.mark.parametrize("source", [checkout, wheel, sdist, git_url])
def test_installs_from(source, tmp_path):
    scratch, site = tmp_path / "source", tmp_path / "site"
    scratch.mkdir()
    run(*PIP, "install", *OFFLINE, "--target", site, source(scratch), cwd=tmp_path)
    shutil.rmtree(scratch)
    script = (
        "import harrow; print(harrow.__file__, *harrow.solve([[2, 1], [0, 4]], [4, 8]).round(6))"
    )
    output = run(sys.executable, "-c", script, cwd=tmp_path, PYTHONPATH=str(site))
    assert output.strip() == f"{site / 'harrow/__init__.py'} 1.0 2.0"
    assert (site / "harrow/py.typed").exists() and list(site.rglob("LICENSE-MIT"))


def test_the_version_is_the_crates():
    assert f'\nversion = "{harrow.__version__}"\n' in (CHECKOUT / "Cargo.toml").read_text()


def test_the_statuses_are_the_headers():
    header = (CHECKOUT / "include/harrow.h").read_text()
    constants = re.findall(r"#define HARROW_(\w+) (-?\d+)", header)
    statuses = constants[constants.index(("SUCCESS", "0")) :]
    assert {name: int(code) for name, code in statuses} == harrow.Status.__members__
