import doctest
import inspect
import re

import matplotlib.pyplot as plt
import pytest

import dsom


def public_objects():
    for name in dsom.__all__:
        found = getattr(dsom, name)
        if inspect.ismodule(found):
            yield from (getattr(found, function) for function in found.__all__)
            continue
        yield found
        for method, member in inspect.getmembers(found, inspect.isroutine):
            if not method.startswith("_") and member.__module__.startswith("dsom"):
                yield member


# scikit-learn's get_params and set_params need no more words here.
PUBLIC = {o.__qualname__: o for o in public_objects() if o.__module__ != "dsom._sklearn"}


@pytest.mark.parametrize("name", PUBLIC)
def test_it_lists_its_parameters_and_its_result_and_its_example_runs(name, tmp_path, monkeypatch):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    if name not in ("Grid", "MapResult"):  # which users do not construct
        section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
        listed = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", section, re.MULTILINE)))
        assert sorted(listed) == sorted(signature.parameters.keys() - {"self"})
    assert ("Returns\n---" in text) == (
        not inspect.isclass(PUBLIC[name]) and signature.return_annotation is not None
    )
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    plt.close("all")
    assert attempted and not failed
