"""The manual's pages, their examples, and a reader who follows them."""

import io
import os
import re
import shlex
import subprocess
import sys
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

from markdown_it import MarkdownIt

import podzol
from podzol import cli
from podzol.core.project_files import PROJECT
from support import maps

PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in (PROJECT / "README.md", PROJECT / "CONTRIBUTING.md", *sorted(PROJECT.glob("docs/*.md")))
}
_SHELLS = ("", "sh", "bash", "shell", "console")


class Example(NamedTuple):
    kind: str  # "command", "file", or a block's language
    text: str
    name: str = ""  # of a file


def examples(markdown):
    """In their order. Equations are indented as commands are, but have spaces around = or start with a number."""
    for block in MarkdownIt().parse(markdown):
        if block.type not in ("code_block", "fence"):
            continue
        language, _, name = block.info.partition(" ")
        if name:
            yield Example("file", block.content, name)
        elif language not in _SHELLS:
            yield Example(language, block.content)
        elif "podzol " in block.content or not re.match(r"\d|.* = ", block.content):
            lines = (shlex.split(line, comments=True) for line in block.content.replace("\\\n", " ").splitlines())
            yield from (Example("command", shlex.join(words)) for words in lines if words)


def printed_by(*arguments):
    """`podzol` in this process, which spares each command its imports."""
    said = io.StringIO()
    with mock.patch.object(sys, "argv", ["podzol", *arguments]), redirect_stdout(said), redirect_stderr(said):
        try:
            cli.main()
        except SystemExit as stop:
            assert not stop.code, f"podzol {shlex.join(arguments)}\n{said.getvalue()}"
    return said.getvalue()


class Reader:
    """Keeps a working folder, Python's variables and all that was `said`, from one example to the next."""

    def __init__(self, folder):
        self.folder, self.said, self._variables = folder, "", {"podzol": podzol}

    def follow(self, example):
        with chdir(self.folder):
            if example.kind == "command":
                self._command(*shlex.split(example.text))
            elif example.kind == "file":
                (self.folder / example.name).write_text(example.text, encoding="utf-8")
            else:
                assert example.kind == "python", f"What is a reader to do with a block of {example.kind}?"
                with warnings.catch_warnings(record=True) as warned:
                    warnings.simplefilter("always", podzol.InputWarning)
                    exec(compile(example.text, "the example", "exec"), self._variables)
                self.said += "".join(
                    f"Warning: {one.message}\n" for one in warned if one.category is podzol.InputWarning
                )

    def _command(self, program, *arguments):
        if program == "cd":
            self.folder /= arguments[0]
        elif program == "podzol" and arguments[0] != "run":
            self.said += printed_by(*arguments)
        elif program == "podzol":  # Snakemake takes over its process
            done = maps.podzol(*arguments)
            self.said += done.stdout + done.stderr
        else:
            assert program == "snakemake", f"{program} cannot be run here, and is not in NOT_RUN"
            environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
            command = [sys.executable, "-m", program, *arguments]
            done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
            assert done.returncode == 0, done.stdout + done.stderr
            self.said += done.stdout + done.stderr
