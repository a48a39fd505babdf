"""`map_reduce`: a run whose workers hand their solutions to the user's function."""

from typing import Any

import numpy as np

from distprox.errors import IncompleteError
from distprox.outputs.files import FilePath
from distprox.outputs.result_file.reader import ResultFile
from distprox.outputs.result_file.reduced import unpack
from distprox.runs.makers import Mapper, Mapping, Reducer
from distprox.runs.run import Run


def reduced(run: Run, mapper: Mapper, reducer: Reducer, checkpoint: FilePath | None) -> Any:
    mapping = Mapping(run.decoder, mapper, reducer)
    if not run.finish(maker=mapping).complete:
        advice = f"; the same call goes on from {checkpoint}" if checkpoint else ""
        raise IncompleteError(f"the time limit stopped the search, so the value is not that of all solutions{advice}")
    if run.ended and checkpoint:
        state = ResultFile(checkpoint).checkpoint or {}
        values = unpack(state["value"]) if "value" in state else []
    else:
        values = run.collector.folded
    return values[0] if values else mapping.value_of(np.zeros((0, run.decoder.row_bytes), np.uint8))
