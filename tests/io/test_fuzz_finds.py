"""The checks of `make fuzz`, on its seeds and on what it has found."""

import pytest

from format_samples import TEXTS
from fuzz import targets


@pytest.mark.parametrize("sample", TEXTS)
def test_the_seeds_pass(sample):
    targets.parsers(TEXTS[sample].encode())
    targets.readers(b"\1" + TEXTS[sample].encode())
