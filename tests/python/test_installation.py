# SPDX-License-Identifier: GPL-3.0-or-later
"""An installation in a private prefix, used with none of the build tree's paths."""

import os
import re
import subprocess
import sys

import pytest

from commands import ROOT

PROGRAM = re.search(r"```c\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    subprocess.run(["cmake", "--install", ROOT / "build", "--prefix", folder], check=True,
                   stdout=subprocess.DEVNULL)
    return folder


def shell(script, folder, **variables):
    return subprocess.check_output(script, shell=True, cwd=folder, text=True, timeout=120,
                                   env={"PATH": os.defpath, "HOME": folder, **variables})


def test_the_command_and_the_examples_run(prefix, tmp_path):
    assert "0 errors in" in shell(f"{prefix}/bin/codelink link --ebn0 9 --bits 1e4", tmp_path)
    packages, = prefix.rglob("gnuradio/codelink/cli")
    paths = {"PYTHONPATH": packages.parents[2],
             "GRC_BLOCKS_PATH": prefix / "share/gnuradio/grc/blocks"}
    shell(f"grcc {prefix}/share/gnuradio/examples/codelink/satellite_pass.grc", tmp_path, **paths)
    loaded = shell(f"{sys.executable} -c 'import satellite_pass; "
                   "print(open(\"/proc/self/maps\").read())'", tmp_path, **paths)
    assert str(prefix) in loaded and str(ROOT / "build") not in loaded
    for name in ("codelink.1", "MANIFEST.yml", "gnuradio/codelink/receiver.h", "docs/limits.md"):
        assert list(prefix.rglob(name))


def test_the_c_example_builds_with_pkg_config(prefix, tmp_path):
    every_header = "".join(f"#include <codelink/{path.name}>\n"
                           for path in (prefix / "include/codelink").iterdir())
    (tmp_path / "example.c").write_text(every_header + PROGRAM)
    description, = prefix.rglob("codelink.pc")
    assert shell("cc -std=c11 -Wall -Wextra -pedantic -Werror example.c "
                 "$(pkg-config --cflags --libs codelink) && ./a.out", tmp_path,
                 PKG_CONFIG_PATH=description.parent,
                 LD_LIBRARY_PATH=description.parents[1]) == "1011\n"


def test_the_c_example_builds_with_find_package(prefix, tmp_path):
    (tmp_path / "example.c").write_text(PROGRAM)
    (tmp_path / "CMakeLists.txt").write_text(
        re.search(r"```cmake\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1])
    assert shell("cmake -G Ninja . >&2 && ninja >&2 && ./example", tmp_path,
                 CMAKE_PREFIX_PATH=prefix) == "1011\n"


def test_the_library_exports_only_its_api_and_never_prints_or_exits():
    symbols = subprocess.check_output(["nm", "-D", ROOT / "build/lib/libcodelink.so"], text=True)
    assert all(name.startswith("codelink_") for name in re.findall(r" [TDBR] (\S+)", symbols))
    used = set(re.findall(r" U (\w+)", symbols))
    assert "calloc" in used
    assert not used & {"printf", "fprintf", "puts", "fputs", "fwrite", "exit", "abort"}
