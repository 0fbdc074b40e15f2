import nbformat
from nbclient import NotebookClient
from workflows import CHECKOUT


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(CHECKOUT / "docs/example.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert sum(out.get("text/html", "").startswith("<iframe") for out in outputs) == 2
    assert any("image/png" in out for out in outputs)
