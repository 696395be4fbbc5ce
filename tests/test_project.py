"""The notebooks, and the docs' examples."""

import re

import nbclient
import nbformat
import pytest
from chromium import ROOT

from lrdviz.cli import main


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_clean_and_run(path, tmp_path):
    notebook = nbformat.read(path, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    assert notebook.cells[-1].outputs


@pytest.mark.parametrize(
    "path",
    [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))],
    ids=lambda path: path.stem,
)
def test_the_docs_examples_run_and_their_links_lead_somewhere(path, tmp_path, monkeypatch):
    text, names = path.read_text(encoding="utf-8"), {}
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(example, names)
    assert [
        link for link in re.findall(r"\]\((?!https:)([^)#]+)", text) if not (path.parent / link).exists()
    ] == []


def test_the_worked_example_quotes_what_its_commands_print(tmp_path, monkeypatch, capsys):
    text = (ROOT / "docs" / "example.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
    commands = re.findall(r"```console\n\$ lrdviz (.*?)\n(.*?)```", text, re.DOTALL)
    for arguments, shown in commands:
        main(arguments.split())
        assert " ".join(shown.split()) in " ".join("".join(capsys.readouterr()).split())
    assert len(commands) == 4 and (tmp_path / "example.svg").exists()


def test_the_papers_page_holds_what_the_command_prints(capsys):
    assert main(["papers", "--only", "perlin"]) == 0
    assert capsys.readouterr().out.strip() in (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
