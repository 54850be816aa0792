"""Puts Harrow's shared library into a wheel, and its Rust source into a source distribution."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

LICENCES = ["LICENSE-APACHE", "LICENSE-MIT"]
# Cargo wants every target that the manifest names to be there, though it builds only the library.
CRATE = "Cargo.toml Cargo.lock README.md build.rs benches/drivers/files.rs src tests"
LIBRARY = {"darwin": "libharrow.dylib", "win32": "harrow.dll"}.get(sys.platform, "libharrow.so")


def build_library(crate: Path) -> Path:
    cargo = shutil.which(os.environ.get("CARGO", "cargo"))
    if cargo is None:
        raise RuntimeError("Harrow is built with Rust, and cargo was not found: see rustup.rs")
    command = [cargo, "rustc", "--locked", "--release", "--no-default-features", "--lib"]
    command += ["--crate-type=cdylib", "--message-format=json-render-diagnostics"]
    output = subprocess.run(command, cwd=crate, stdout=subprocess.PIPE, check=True).stdout
    messages = [json.loads(line) for line in output.splitlines()]
    library = [message for message in messages if message["reason"] == "compiler-artifact"][-1]
    return next(path for path in map(Path, library["filenames"]) if path.name == LIBRARY)


class Hook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        crate = root / "rust" if (root / "rust").is_dir() else root.parent
        if not (crate / "Cargo.toml").is_file():
            raise RuntimeError(f"{root} must be built in its place in Harrow's source tree")
        included = build_data["force_include"]
        if self.target_name == "sdist":
            included.update({str(crate / n): f"rust/{n}" for n in CRATE.split() + LICENCES})
            return

        given = os.environ.get("HARROW_LIBRARY")
        library = Path(given).absolute() if given else build_library(crate)
        if version == "editable":
            beside_source = root / "src/harrow" / LIBRARY
            beside_source.unlink(missing_ok=True)  # A running program may have it mapped.
            shutil.copy(library, beside_source)
        else:
            included[str(library)] = f"harrow/{LIBRARY}"
        build_data["extra_metadata"].update({str(crate / name): name for name in LICENCES})
        # The library is called through ctypes, so one wheel suits every Python.
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{next(iter(platform_tags()))}"
