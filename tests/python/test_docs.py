# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's examples do what it says."""

import re
import subprocess

import pytest

from commands import ROOT


def blocks_in(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_python_example_runs():
    example, = blocks_in("api.md", "python")
    names = {}
    exec(example, names)
    assert names["code"].n == 4108


@pytest.mark.parametrize("page", ["command.md", "walkthrough.md"])
def test_typed_commands_print_what_is_shown(page, tmp_path):
    _, *cases = re.split(r"^\$ ", "".join(blocks_in(page, "console")), flags=re.MULTILINE)
    assert cases
    for command, _, shown in (case.partition("\n") for case in cases):
        assert subprocess.check_output(command, shell=True, text=True, cwd=tmp_path,
                                       stdin=subprocess.DEVNULL, timeout=120) == shown


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
