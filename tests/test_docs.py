"""The README and the docs, run as they are written.

Every `kdst-stream` command must parse. Those on a file of examples/, or on one that a command above
made, need no server, so they are run, a page's in order and in a folder of their own. In a
`console` block, the lines below a command are what it must print, with `...` for anything.
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kdst_stream
from kdst_stream.cli.app import program
from tests.cli.support import Result, run

TOP = Path(__file__).parents[1]
PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]
PROGRAM = program()

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def _beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(TOP / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO()))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def blocks(page, languages):
    pattern = rf"^```({languages})\n(.*?)^```"
    return re.findall(pattern, page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def commands(page):
    """Each shell command, with the output that is shown for it."""
    for language, block in blocks(page, "sh|bash|shell|console"):
        text = block.replace("\\\n", " ").replace(".venv/bin/", "")
        steps = (
            re.split(r"^\$ ", text, flags=re.MULTILINE)
            if language == "console"
            else text.splitlines()
        )
        for step in filter(str.strip, steps):
            command, _, shown = step.partition("\n")
            yield command, shown


def needs_no_server(command):
    files = "|".join(["examples/", *(re.escape(made.name) for made in Path().glob("*.*"))])
    ours = re.search(rf"(kdst-stream (?!import|edit)|python )[^|]*({files})", command)
    is_stored = re.match(r"kdst-stream apply \S+ *(--|#|$)", command)  # it names no network
    return ours and not is_stored and not command.startswith(("#", "docker"))


def run_as_typed(command):
    """In this process, unless it needs a shell: a start costs more than most commands."""
    unquoted = re.sub(r"'[^']*'| #.*", "", command)
    if re.fullmatch(r"kdst-stream [\w\s./,:=@%+-]*", unquoted):
        return run(*shlex.split(command, comments=True)[1:])
    done = subprocess.run(
        command, shell=True, input="", capture_output=True, text=True, timeout=600
    )
    return Result(done.returncode, done.stdout, done.stderr)


@each_page
@pytest.mark.usefixtures("_beside_the_examples")
def test_commands_on_files_run_and_print_what_is_shown(page):
    for command, shown in commands(page):
        if needs_no_server(command):
            done = run_as_typed(command)
            assert done.code == 0, f"{command}\n{done.err}"
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            printed = doctest.OutputChecker().check_output(shown or "...", done.out, flags)
            assert printed, f"{command}\n{done.out}"


@each_page
def test_every_command_and_flag_exists(page):
    for line, _ in commands(page):
        for call in re.findall(r"(?:^|[|&;] *)kdst-stream ((?:'[^']*'|[^'|&;<>#])*)", line):
            command, words = PROGRAM, shlex.split(call)
            while words and words[0] in getattr(command, "commands", {}):
                command = command.commands[words.pop(0)]
            assert words[:1] in ([], ["--help"], ["--version"]) or not hasattr(command, "commands")
            known = {name for p in command.params for name in (*p.opts, *p.secondary_opts)}
            flags = {word.partition("=")[0] for word in words if re.match("--?[a-z]", word)}
            assert flags <= known | {"--help"}, line


@each_page
def test_every_link_within_the_project_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target).lower(), re.MULTILINE)
            anchors = {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}
            assert anchor in anchors, f"{path}#{anchor}"


def test_every_command_and_public_name_is_documented():
    for command in PROGRAM.commands:
        assert f"`{command}`" in prose(TOP / "docs" / "cli.md")
    for name in kdst_stream.__all__:
        assert re.search(rf"`{name}\b", prose(TOP / "docs" / "python.md")), name


@each_page
@pytest.mark.usefixtures("_beside_the_examples")
def test_python_runs_and_prints_what_is_shown(page):
    names, runner = {}, doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for language, block in blocks(page, "python|pycon"):
        if language == "python":
            exec(block, names)
        else:
            session = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert runner.run(session, clear_globs=False).failed == 0
            names = session.globs
