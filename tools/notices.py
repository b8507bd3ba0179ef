"""Prints NOTICES.txt: the licences of all that the voxreel executable contains. `./dev notices` runs this.

The texts come from the licence files in each crate's package, which include those of the C code and the fonts in it.
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGETS = [
    f"{processor}-{system}"
    for processor in ["x86_64", "aarch64"]
    for system in ["unknown-linux-gnu", "pc-windows-msvc", "apple-darwin"]
] + ["x86_64-pc-windows-gnu"]

# The texts for crates that publish no licence file, in order of preference.
STANDARD_TEXTS = {
    "MIT": ROOT / "LICENSE-MIT",
    "Apache-2.0": ROOT / "LICENSE-APACHE",
    "MPL-2.0": ROOT / "tools/MPL-2.0.txt",
}
SKIPPED_FILES = {
    # zstd is offered under the BSD licence or the GPL. This file is the GPL.
    ("zstd-sys", "zstd/COPYING"),
    # The crate's LICENSES folder has the same text.
    ("wayland-protocols-plasma", "plasma-wayland-protocols/COPYING.LIB"),
}
# The C++ libraries that shaderc-sys links: each one's licence, its source, and its licence file in that crate.
SHADER_COMPILER = {
    "shaderc": ("Apache-2.0", "https://github.com/google/shaderc", "build/shaderc/LICENSE"),
    "glslang": (
        "BSD-3-Clause and others",
        "https://github.com/KhronosGroup/glslang",
        "build/glslang/LICENSE.txt",
    ),
    "SPIRV-Tools": ("Apache-2.0", "https://github.com/KhronosGroup/SPIRV-Tools", "build/spirv-tools/LICENSE"),
    "SPIRV-Headers": ("MIT", "https://github.com/KhronosGroup/SPIRV-Headers", "build/spirv-headers/LICENSE"),
}
LICENSE_FILE = re.compile(r"(^|/)(licen[sc]e|copying|copyright|notice)([^/]*|s/[^/]*)$", re.IGNORECASE)
ALTERNATIVE_TO_MIT = re.compile(r"licen[sc]e[-.](apache|zlib|0?bsd|bsl)", re.IGNORECASE)
COPYRIGHT_LINE = re.compile(r"(copyright (?!and |notice)|©|all rights reserved)", re.IGNORECASE)
TITLE_LINE = re.compile(r"[#\s]*(the )?mit licen[sc]e( \(mit\))?|[=-]*", re.IGNORECASE)

INTRODUCTION = """\
Notices for voxreel and for the software and fonts that it contains

Part 1 lists each component with its version, its licence and where its source code is. It covers Linux, Windows and
macOS, so one executable contains only some of them. voxreel uses them unmodified. Where a component offers a choice
that includes the MIT licence, voxreel takes that one.

Part 2 gives each licence text once, after the components that it applies to and their copyright lines.

The embedded font is Noto Sans 1.04. The font files state the Apache License 2.0, and the notosans crate
distributes them under the SIL Open Font License 1.1. Part 2 has both texts.

The shader compiler consists of the libraries shaderc, glslang, SPIRV-Tools and SPIRV-Headers, in the versions of the
system that built the executable. glslang's licence quotes the GPL only for its parser, which Bison generated, and
which the Bison exception lets anyone distribute under terms of their choice.

A bundle also contains a demo: a script and its assets. These notices do not cover the demo.

`./dev notices` generates this file."""
FONT = "Noto Sans 1.04"
FONT_CREDITS = [
    "Copyright 2012 Google Inc. All Rights Reserved.",
    "Noto is a trademark of Google Inc. and may be registered in certain jurisdictions.",
]
STANDARD_LIBRARY = "The Rust standard library"


@dataclass(frozen=True, order=True)
class Crate:
    name: str
    version: str
    license: str
    repository: str
    authors: tuple[str, ...]
    folder: Path

    def __str__(self) -> str:
        return f"{self.name} {self.version}"


@dataclass(frozen=True)
class Notice:
    """One licence text, as it applies to one component."""

    component: str
    credits: list[str]
    text: str


@dataclass
class Section:
    """One licence text, and the copyright lines of each component that has it."""

    text: str
    credits: dict[str, list[str]] = field(default_factory=dict)


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked", "--all-features"], cwd=ROOT, encoding="utf-8")


def linked_crates() -> list[Crate]:
    """Returns voxreel and its dependencies, without those that only build or test it."""
    targets = [f"--target={target}" for target in TARGETS]
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", *targets)
    linked = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    return sorted(
        Crate(
            name=package["name"],
            version=package["version"],
            license=package["license"],
            repository=package["repository"] or package["homepage"] or "",
            authors=tuple(re.sub(r"\s*<.*>", "", author) for author in package["authors"]),
            folder=Path(package["manifest_path"]).parent,
        )
        for package in json.loads(cargo("metadata", "--format-version=1"))["packages"]
        if (package["name"], package["version"]) in linked
    )


def license_files(crate: Crate) -> list[str]:
    """Returns the licence files that apply to the linked code, relative to the crate's folder."""
    if crate.folder == ROOT:
        return ["LICENSE-MIT"]
    if crate.name == "shaderc-sys":
        # Its files are those of SHADER_COMPILER, and of tools that are not linked.
        return []
    paths = (path.relative_to(crate.folder).as_posix() for path in crate.folder.rglob("*") if path.is_file())
    names = sorted(
        name
        for name in paths
        if LICENSE_FILE.search(name)
        and not name.endswith(".rs")
        and not name.startswith("tests/")
        and (crate.name, name) not in SKIPPED_FILES
    )
    if " AND " not in crate.license and any(re.match(r"licen[sc]e[-.]mit", name.lower()) for name in names):
        return [name for name in names if not ALTERNATIVE_TO_MIT.match(name)]
    return names


def read_license(path: Path) -> tuple[list[str], str]:
    """Splits a licence file into the copyright lines at its top and the text that follows them."""
    lines = [line.rstrip() for line in path.read_text(encoding="utf-8-sig").splitlines()]
    credits = []
    while lines:
        line = lines[0].strip()
        if COPYRIGHT_LINE.match(line):
            credits.append(line)
        elif not TITLE_LINE.fullmatch(line):
            break
        del lines[0]
    return credits, "\n".join(lines).rstrip()


def standard_text(identifier: str) -> str:
    return read_license(STANDARD_TEXTS[identifier])[1]


def notices(crate: Crate) -> Iterator[Notice]:
    if crate.name == "shaderc-sys":
        for library, (_, _, name) in SHADER_COMPILER.items():
            yield Notice(f"The {library} library", *read_license(crate.folder / name))
    names = license_files(crate)
    for name in names:
        credits, text = read_license(crate.folder / name)
        if (crate.name, name) == ("notosans", "fonts/LICENSE_OFL.txt"):
            yield Notice(FONT, FONT_CREDITS, text)
            yield Notice(FONT, FONT_CREDITS, standard_text("Apache-2.0"))
        else:
            yield Notice(f"{crate}, {name}" if "/" in name else str(crate), credits, text)
    if not names:
        offered = [identifier for identifier in STANDARD_TEXTS if identifier in re.split(" OR |/", crate.license)]
        if not offered:
            sys.exit(f"{crate} has no licence file: add the text of {crate.license} to STANDARD_TEXTS")
        credits = [f"Authors: {', '.join(crate.authors)}"] if crate.authors else []
        yield Notice(str(crate), credits, standard_text(offered[0]))


def group_by_text(all_notices: list[Notice]) -> list[Section]:
    """Merges texts that differ only in white space, punctuation or case."""
    sections: dict[str, Section] = {}
    for notice in all_notices:
        section = sections.setdefault(re.sub(r"\W", "", notice.text.lower()), Section(notice.text))
        credits = section.credits.setdefault(notice.component, [])
        credits.extend(line for line in notice.credits if line not in credits)
    return list(sections.values())


def main() -> None:
    crates = linked_crates()
    all_notices = [notice for crate in crates for notice in notices(crate)]
    all_notices.append(Notice(STANDARD_LIBRARY, ["Copyright (c) The Rust Project Contributors"], standard_text("MIT")))

    lines = [INTRODUCTION, "", "PART 1: COMPONENTS", ""]
    lines.append(f"{STANDARD_LIBRARY} (MIT OR Apache-2.0) https://github.com/rust-lang/rust")
    lines.extend(f"The {name} library ({terms}) {source}" for name, (terms, source, _) in SHADER_COMPILER.items())
    lines.extend(f"{crate} ({crate.license}) {crate.repository}".rstrip() for crate in crates)
    lines.extend(["", "PART 2: LICENCE TEXTS"])
    for section in group_by_text(all_notices):
        lines.extend(["", "=" * 80])
        for component, credits in section.credits.items():
            lines.extend([component, *(f"    {line}" for line in credits)])
        lines.extend(["-" * 80, section.text])
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main()
