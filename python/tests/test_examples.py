import nbclient
import nbformat


def test_the_notebook_runs_and_shows_a_table_and_a_plot(root, tmp_path):
    notebook = nbformat.read(root / "examples/python/first_steps.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert {"text/html", "image/png"} <= set(shown)
