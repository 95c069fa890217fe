"""The Python examples of the docs run, in their order, and print what their comments say."""

import re
import shutil

import pytest


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(root, page, capsys):
    for folder in ("data", "examples"):
        shutil.copytree(root / folder, folder)
    examples = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert examples
    names = {}
    for example in examples:
        exec(example, names)
        printed = capsys.readouterr().out
        for promise in re.findall(r"^print\(.*\)  # (.*)$", example, re.MULTILINE):
            assert promise in printed
