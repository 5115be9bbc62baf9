"""Every public name of `epifront` is documented, with an example that runs."""

import doctest
import inspect

import pytest

import epifront


def public():
    yield "epifront", epifront
    for name in epifront.__all__:
        member = getattr(epifront, name)
        if member.__module__.startswith("epifront"):
            yield name, member
            methods = vars(member).items() if inspect.isclass(member) else ()
            for key, each in methods:
                if inspect.isfunction(each) and not key.startswith("_"):
                    yield f"{name}.{key}", each


@pytest.mark.parametrize("name", PUBLIC := dict(public()))
def test_its_example_runs_and_its_arguments_are_explained(name):
    member = PUBLIC[name]
    text = inspect.getdoc(member)
    example = doctest.DocTestParser().get_doctest(text, dict(vars(epifront)), name, None, None)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed
    if inspect.isfunction(member):
        arguments = inspect.signature(member).parameters.keys() - {"self"}
        assert [each for each in arguments if f"\n    {each}: " not in text] == []
