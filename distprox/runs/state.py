"""The state of the run in a result file, as `info` reports it. Asking for it never disturbs a run that is going on."""

import os
import time
from typing import Any

from distprox.outputs.files import FilePath, is_being_written
from distprox.outputs.result_file.reader import ResultFile
from distprox.runs.header import from_header
from distprox.runs.progress import Progress
from distprox.runs.stored import summary_of
from distprox.runs.summary_text import identity


def run_state(path: FilePath) -> dict[str, Any]:
    """Return the facts as values for JSON. One that is not known is None."""
    running = is_being_written(path)  # This comes first, so that a run that ends meanwhile is not taken for stopped.
    file = ResultFile(path, only_ends=True)
    question, plan = from_header(file.header)
    summary = summary_of(question, plan, [file])
    checkpoint = file.checkpoint or {}
    share = 1.0 if file.complete else checkpoint.get("share")
    written = checkpoint.get("time") or os.path.getmtime(path)
    kind = "list" if question.listing else "count"
    facts = {
        "problem": question.subject.problem,
        "kind": "map_reduce" if question.mapped else kind,
        **identity(question, None),
        "running": False if file.complete else running,
        "complete": file.complete,
        "count": summary.count,
        "rate": checkpoint.get("rate"),
        "share": share,
        "seconds": round(summary.seconds, 6),
        "seconds_left": Progress(summary.count, summary.seconds, share=share).seconds_left,
        "workers": checkpoint.get("workers"),
        "nodes": checkpoint.get("nodes"),
        "method": summary.method,
        "checkpoint_age": round(max(0.0, time.time() - written), 3) if checkpoint else None,
        "bytes": os.path.getsize(path),
    }
    if question.best:
        facts |= {"optimum": summary.optimum, "bound": summary.bound}
    return facts
