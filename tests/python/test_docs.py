# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's examples do what it says."""

import re

from commands import ROOT, output


def blocks_in(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_python_example_runs():
    example, = blocks_in("api.md", "python")
    names = {}
    exec(example, names)
    assert names["code"].n == 4108


def test_typed_commands_print_what_is_shown():
    transcript, = blocks_in("command.md", "console")
    cases = re.findall(r"\$ codelink (.*)\n(.*\n)", transcript)
    assert [output(command).decode() for command, _ in cases] == [shown for _, shown in cases]


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
