import re

import nbclient
import nbformat


def outputs_of(path, folder):
    notebook = nbformat.read(path, as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_first_notebook_shows_a_table_and_a_plot(root, tmp_path):
    outputs = outputs_of(root / "examples/python/first_steps.ipynb", tmp_path)
    assert {"text/html", "image/png"} <= {kind for output in outputs for kind in output.get("data", {})}


def test_the_papers_notebook_agrees_with_analyze_for_its_nine_schemes(root, tmp_path):
    outputs = outputs_of(root / "examples/python/paper_from_objects.ipynb", tmp_path)
    assert "".join(output.get("text", "") for output in outputs).count("from analyze") == 9


def test_the_manuals_python_runs(root, capsys):
    for code in re.findall(r"```python\n(.*?)```", (root / "docs/reference/python.md").read_text(), re.DOTALL):
        exec(code, {})
    assert "With sbdf2, beeler-reuter is safe up to" in capsys.readouterr().out
