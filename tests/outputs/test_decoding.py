"""Every way from a batch to the user, against plain Python sets."""

import json
import random

import numpy as np
import pytest

from distprox.bits import joining as pieces
from distprox.bits.batches import Listed
from distprox.outputs.decoding import Decoder
from distprox.outputs.text import LineEncoder


def batch_and_sets(size, count, share, complement, as_lists):
    """Some elements are forced, and some in no solution."""
    chance = random.Random(size * count)
    elements = [f"e{'x' * (e % 7) ** 2}{e}" for e in range(size)]
    order = chance.sample(range(size), size)
    forced, searched = order[: size // 8], order[size // 4 :]
    bits = [[i for i in range(len(searched)) if chance.random() < share] for _ in range(count)]
    held = [{*forced, *(searched[i] for i in some)} for some in bits]
    expected = [[element for e, element in enumerate(elements) if (e in some) != complement] for some in held]
    if as_lists:
        items = [i for some in bits for i in chance.sample(some, len(some))]
        batch = Listed(np.array([len(some) for some in bits], np.int64), np.array(items, np.uint16))
    else:
        rows = b"".join(sum(1 << i for i in some).to_bytes(-(-len(searched) // 8), "little") for some in bits)
        batch = np.frombuffer(rows, np.uint8).reshape(count, -(-len(searched) // 8))
    return Decoder(elements, forced, searched, complement), batch, expected


@pytest.mark.parametrize("as_lists", [False, True])
@pytest.mark.parametrize("complement", [False, True])
@pytest.mark.parametrize(
    ("size", "count", "share"),
    [
        (0, 1, 0),
        (0, 300, 0),
        (5, 0, 0.5),
        (5, 300, 0.3),
        (64, 300, 0.5),
        (100, 9, 0.5),
        (128, 300, 0.01),
        (300, 300, 0.5),
    ],
)
def test_sets_arrays_and_lines_agree(size, count, share, complement, as_lists, monkeypatch):
    decoder, batch, expected = batch_and_sets(size, count, share, complement, as_lists)
    assert list(decoder.sets(batch)) == list(map(frozenset, expected))
    flags = decoder.shown(batch)
    assert (flags.dtype, flags.shape, flags.flags.c_contiguous) == (np.bool_, (count, size), True)
    assert [[decoder.elements[e] for e in row.nonzero()[0]] for row in flags] == expected
    for joined in (-(10**12), 10**12):  # interpreted, and compiled
        monkeypatch.setattr(pieces, "_joined", joined)
        text, array = (b"".join(LineEncoder(decoder, style).encode(batch)) for style in ("text", "json"))
        assert text.decode() == "".join(" ".join(solution) + "\n" for solution in expected)
        assert list(map(json.loads, array.splitlines())) == expected
