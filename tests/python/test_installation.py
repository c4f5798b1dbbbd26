# SPDX-License-Identifier: GPL-3.0-or-later
import os
import re
import subprocess

from commands import ROOT


def test_the_documented_c_program_builds_against_the_installed_library(tmp_path):
    subprocess.run(["cmake", "--install", ROOT / "build"], env={**os.environ, "DESTDIR": tmp_path},
                   check=True, stdout=subprocess.DEVNULL)
    library, = tmp_path.rglob("libcodelink.so")
    headers, = {path.parent for path in tmp_path.rglob("codelink/code.h")}
    for installed in ("bin/codelink", "gnuradio/codelink/cli/main.py", "codelink_python*.so",
                      "grc/blocks/codelink_receiver.block.yml", "gnuradio/codelink/receiver.h"):
        assert list(tmp_path.rglob(installed))

    program = re.search(r"```c\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1]
    every_header = "".join(f"#include <codelink/{path.name}>\n" for path in headers.iterdir())
    (tmp_path / "example.c").write_text(every_header + program)
    subprocess.run(["cc", "-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror", "example.c",
                    f"-I{headers.parent}", library, "-o", "example"], cwd=tmp_path, check=True)
    printed = subprocess.check_output(tmp_path / "example", env={"LD_LIBRARY_PATH": library.parent})
    assert printed == b"1011\n"


def test_the_library_exports_only_its_api_and_never_prints_or_exits():
    symbols = subprocess.check_output(["nm", "-D", ROOT / "build/lib/libcodelink.so"], text=True)
    assert all(name.startswith("codelink_") for name in re.findall(r" [TDBR] (\S+)", symbols))
    used = set(re.findall(r" U (\w+)", symbols))
    assert "calloc" in used
    assert not used & {"printf", "fprintf", "puts", "fputs", "fwrite", "exit", "abort"}
