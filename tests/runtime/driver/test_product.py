"""The product of groups, against all the combinations of their solutions."""

import itertools
import random
from collections import Counter

import pytest

from distprox.runtime.contract.tally import Tally
from distprox.runtime.driver.product import Product


@pytest.mark.parametrize("seed", range(30))
def test_counts_sizes_examples_and_members(seed):
    chance = random.Random(seed)
    kinds = [chance.sample(range(32), chance.randint(1, 4)) for _ in range(3)]
    groups = chance.choices(kinds, k=chance.randint(0, 6))
    product = Product((5 * at, Tally.of(group)) for at, group in enumerate(groups))
    wholes = [sum(part << 5 * at for at, part in enumerate(parts)) for parts in itertools.product(*groups)]
    assert product.count == len(wholes)
    assert product.sizes() == Counter(whole.bit_count() for whole in wholes)
    for size, example in product.examples(product.sizes()).items():
        assert example in wholes and example.bit_count() == size
    assert product.holding() == Counter(v for whole in wholes for v in range(30) if whole >> v & 1)
