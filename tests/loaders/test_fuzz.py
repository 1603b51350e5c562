import random

import pytest
from mutation import PARSERS, mutated

from zhx.calculus.errors import InputError


@pytest.mark.parametrize("name", PARSERS)
def test_damaged_text_is_read_or_refused_in_one_line(name):
    (read, texts), rng, refused = PARSERS[name], random.Random(name), 0
    for text in texts:
        read(text)
    for _ in range(150):
        try:
            read(mutated(rng, texts))
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
    assert 0 < refused < 150
