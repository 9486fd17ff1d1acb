"""Puts the plumb command into the wheel, and its source into the sdist.

By default Go compiles the command for this machine. A release sets these variables:

    PLUMB_VERSION        the version, such as v1.2.3
    PLUMB_WHEEL_TARGET   Go's name for the system and the processor, such as darwin_arm64
    PLUMB_WHEEL_BINARY   the command, already compiled for that target
"""

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The command is static, so one Linux wheel serves glibc and musl. Go needs macOS 12.
PLATFORM_TAGS = {
    "linux_amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux_arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin_amd64": "macosx_12_0_x86_64",
    "darwin_arm64": "macosx_12_0_arm64",
    "windows_amd64": "win_amd64",
    "windows_arm64": "win_arm64",
}
GO_PROCESSORS = {"x86_64": "amd64", "aarch64": "arm64"}
SNAPSHOT = "v0.0.0-snapshot"
# Where an sdist keeps the Go module, which in the repository is the folder above.
SDIST_MODULE = "go"


def command_version() -> str:
    return os.environ.get("PLUMB_VERSION", SNAPSHOT)


def package_version() -> str:
    return command_version().removeprefix("v").replace("-snapshot", ".dev0")


def native_target() -> str:
    """Returns the target of this Python, which on a Mac may not be that of Go."""
    processor = platform.machine().lower()
    return f"{platform.system().lower()}_{GO_PROCESSORS.get(processor, processor)}"


class CommandHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="plumb-wheel-")
        in_sdist = Path(self.root, SDIST_MODULE)
        self.module = in_sdist if in_sdist.is_dir() else Path(self.root).parent
        if self.target_name == "sdist":
            build_data["force_include"].update(self.sources())
            return

        target = os.environ.get("PLUMB_WHEEL_TARGET", native_target())
        system, _, processor = target.partition("_")
        editable = version == "editable"
        folder = Path(self.root, "src/plumb/bin") if editable else Path(self.scratch.name)
        folder.mkdir(exist_ok=True)
        self.place_command(folder / ("plumb.exe" if system == "windows" else "plumb"), system, processor)
        shutil.copy(self.module / "LICENSE", folder)
        self.go("run", "./tools/notices", system, processor, str(folder / "THIRD_PARTY_NOTICES.txt"))

        if not editable:
            build_data["force_include"][str(folder)] = "plumb/bin"
        build_data["pure_python"] = False
        if target in PLATFORM_TAGS:
            build_data["tag"] = f"py3-none-{PLATFORM_TAGS[target]}"
        else:
            build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

    def place_command(self, path: Path, system: str, processor: str) -> None:
        compiled = os.environ.get("PLUMB_WHEEL_BINARY")
        if compiled:
            shutil.copy(compiled, path)
            return
        linking = f"-ldflags=-s -w -X main.version={command_version()}"
        self.go("build", linking, "-o", str(path), "./cmd/plumb", GOOS=system, GOARCH=processor)

    def sources(self) -> dict[str, str]:
        """Returns what Go needs to compile the command for any target, and each file's place in the sdist."""
        own = "{{if and .Module .Module.Main}}{{.Dir}}{{range .EmbedFiles}}\t{{.}}{{end}}{{end}}"
        files = [self.module / name for name in ("go.mod", "go.sum", "LICENSE")]
        for line in filter(None, self.go("list", "-deps", "-f", own, "./cmd/plumb", "./tools/notices").splitlines()):
            folder, *embedded = line.split("\t")
            files += [Path(folder, name) for name in embedded]
            files += [file for file in Path(folder).iterdir() if file.is_file() and not file.name.endswith("_test.go")]
        module = self.module.resolve()
        return {str(file): f"{SDIST_MODULE}/{file.resolve().relative_to(module).as_posix()}" for file in files}

    def go(self, verb: str, *arguments: str, **settings: str) -> str:
        if shutil.which("go") is None:
            raise RuntimeError("building plumb from source needs Go on the PATH; a wheel from a release does not")
        # The flags are those of .goreleaser.yaml, so the two share Go's cache.
        command = ["go", verb, "-trimpath", "-buildvcs=false", "-gcflags=all=-dwarf=false", *arguments]
        environment = {**os.environ, "CGO_ENABLED": "0", "GOWORK": "off", "GOOS": "", "GOARCH": "", **settings}
        return subprocess.run(
            command, cwd=self.module, env=environment, check=True, stdout=subprocess.PIPE, text=True
        ).stdout
