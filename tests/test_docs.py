"""Runs the examples of README.md and docs/, each page in order in a folder of its own.

A `python` block is executed. In a `console` block, so is each command after `$ `: it must succeed,
unless the output shown below it is an error or a failed gate. An `sh` block cannot run in a test,
so only its flags are checked.
"""

import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import textwrap
from functools import cache
from pathlib import Path

import pytest

from cli.invoking import Outcome, invoke

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCRIPTS = sysconfig.get_path("scripts")

_BLOCK = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
_CALL = re.compile(
    r"(?:(?:^|[\s\"']|/bin/)(rateyield(?:-validate)?)|nox -s validate --) +([^|;&#\n]*)"
)
_FLAG = re.compile(r"(?<![\w-])--[a-z][\w-]*")


def blocks(page, *languages):
    """The line, the language and the text of each."""
    text = page.read_text(encoding="utf-8")
    return [
        (text.count("\n", 0, match.start(3)) + 1, match[2], textwrap.dedent(match[3]))
        for match in _BLOCK.finditer(text)
        if match[2] in languages
    ]


def pages_with(*languages):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, *languages)]


def commands(block):
    """Each command, with the output shown for it."""
    _, *parts = re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)
    assert parts, f"This console block has no command after a $:\n{block}"
    return [part.partition("\n")[::2] for part in parts]


def run(command):
    program, *arguments = shlex.split(command, comments=True)
    if program == "rateyield" and not set(command) & set("|&;<>$*`"):
        return invoke(*arguments)
    environment = os.environ | {"PATH": SCRIPTS + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(
        command, shell=True, env=environment, capture_output=True, encoding="utf-8", timeout=900
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


def check_command(command, shown):
    outcome = run(command)
    refused = shown.startswith("Error:")
    failed = re.search(r"gate\b.*\bfail", shown, re.IGNORECASE)
    assert outcome.status == (2 if refused else 1 if failed else 0), f"{command}\n{outcome.err}"
    # Simulated digits change with the engine's random stream, but these do not.
    if refused or (command.startswith("rateyield theory") and "--predict" not in command):
        printed = " ".join((outcome.out + outcome.err).split())
        for piece in re.split(r"\n|…|\.\.\.", shown):
            assert " ".join(piece.split()) in printed, command


@cache
def flags_of(command):
    outcome = run(f"{command} --help")
    assert outcome.status == 0, f"{command} is not a command:\n{outcome.err}"
    return set(_FLAG.findall(re.sub(r"\x1b\[[\d;]*m", "", outcome.out)))


def unknown_flags(script):
    unknown = []
    for program, rest in _CALL.findall(script.replace("\\\n", " ")):
        subcommand = re.match(r"[a-z]+\b", rest) if program == "rateyield" else None
        command = f"{program} {subcommand[0]}" if subcommand else program or "rateyield-validate"
        unknown += sorted(set(_FLAG.findall(rest)) - flags_of(command))
    return unknown


@pytest.mark.filterwarnings("ignore::rateyield.ResultWarning")
@pytest.mark.parametrize("page", pages_with("python", "console"))
def test_examples_run(page, tmp_path, monkeypatch):
    leftovers = shutil.ignore_patterns("*.sqlite*", "__pycache__")
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=leftovers)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for line, language, block in blocks(page, "python", "console"):
        if language == "python":
            # The blank lines give a traceback the page's own line numbers.
            exec(compile("\n" * (line - 1) + block, page, "exec"), names)
        else:
            for command, shown in commands(block):
                check_command(command, shown)


@pytest.mark.parametrize("page", pages_with("sh"))
def test_scripts_use_flags_that_exist(page):
    assert not [flag for _, _, block in blocks(page, "sh") for flag in unknown_flags(block)]


def test_a_wrong_example_would_be_noticed():
    assert len(blocks(ROOT / "docs" / "tutorial.md", "python", "console")) > 5
    assert unknown_flags("srun .venv/bin/rateyield sweep a.toml \\\n --stor a") == ["--stor"]
    with pytest.raises(AssertionError):
        check_command("rateyield theory --gamma -1", "")
    with pytest.raises(AssertionError):
        check_command("rateyield theory", "Equilibrium size, fast 999 cells")
