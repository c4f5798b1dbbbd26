# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's examples do what it says."""

import os
import re
import shlex
import subprocess

import pytest
from gnuradio.codelink.cli.main import make_parser

from commands import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A command with one of these needs a radio, another program or a file, or never ends. It is only
# parsed.
NOT_RUN = re.compile(r"--radio|emulate-pluto|rtl_sdr|by701|capture")


def blocks_in(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def each_page_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks_in(page, language)],
                                   ids=lambda page: page.name)


def shell(command, folder):
    bare = {key: value for key, value in os.environ.items()
            if key not in ("DISPLAY", "QT_QPA_PLATFORM")}
    return subprocess.check_output(command, shell=True, text=True, cwd=folder, env=bare,
                                   stdin=subprocess.DEVNULL, timeout=120)


@each_page_with("python")
def test_python_examples_run(page):
    for example in blocks_in(page, "python"):
        assert "assert" in example
        exec(example, {})


@each_page_with("console")
def test_typed_commands_print_what_is_shown(page, tmp_path):
    _, *cases = re.split(r"^\$ ", "".join(blocks_in(page, "console")), flags=re.MULTILINE)
    assert cases
    for command, _, shown in (case.partition("\n") for case in cases):
        assert shell(command, tmp_path) == shown


def shown_commands():
    text = "".join(block for page in PAGES for block in blocks_in(page, "sh")).replace("\\\n", "")
    lines = [re.sub(r"^scripts/run (?=\w)", "codelink ", line) for line in text.splitlines()]
    return [line for line in lines if re.search(r"(^|\| )codelink ", line)]


@pytest.mark.parametrize("command", shown_commands(), ids=lambda command: command[:50])
def test_commands_are_valid(command, tmp_path):
    for arguments in re.findall(r"codelink ([^|&#]*)", command):
        assert make_parser().parse_args(shlex.split(arguments)).run
    if not NOT_RUN.search(command):
        assert shell(command, tmp_path)


def test_links_lead_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-")
                                  for title in titles], f"{page.name}: {anchor}"
