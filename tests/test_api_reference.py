import pytest
from tools import api_reference

PUBLIC = {name: item for _, name, item in api_reference.public()}
PUBLIC |= {
    f"{name}.{attribute}": method
    for name, item in PUBLIC.items()
    for attribute, method in api_reference.methods(item).items()
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_a_docstring_with_all_its_arguments(name):
    item = PUBLIC[name]
    assert item.__doc__
    assert not item.__doc__.startswith(f"{name}("), "That is a dataclass's own docstring."
    assert api_reference.undocumented(item) == []


def test_a_missing_argument_would_be_noticed():
    def function(first, second, third):
        """Takes `first`, and a second one.

        Args:
            third: the last.
        """

    assert api_reference.undocumented(function) == ["second"]
    assert {"fixation", "Lab.replicates", "critical_delta"} <= PUBLIC.keys()


def test_the_generated_pages_are_current():
    for path, text in api_reference.pages().items():
        assert path.read_text("utf-8") == text, "Run: python -m tools.api_reference"
