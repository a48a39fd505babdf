"""PrefLib's ballots (soc, soi, toc and toi), as their majority graph.

A ballot is `VOTERS: BEST, {TIED, TIED}, WORST`, under comments that name the candidates. The older layout has a comma
for the colon, under the number of candidates, a line `ID,NAME` for each, and a line `VOTERS,VOTES,ORDERS`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import check_size
from distprox.formats.margins import Election, check_candidates
from distprox.formats.parsing import (
    Line,
    WarningNote,
    broken_promise,
    counted,
    find_comment,
    line_error,
    numbered_lines,
    shown,
    unexpected,
    whole,
)
from distprox.formats.readers.ballots import typed_ranking
from distprox.formats.readers.declared import use_names

_FIELD = re.compile(r"#\s*+(DATA TYPE|NUMBER (?:ALTERNATIVES|VOTERS|EDGES)|ALTERNATIVE NAME (\d++))\s*+:(.*)", re.I)
_OLD_START = re.compile(r"\s*+\d++[ ,]*+\n\s*+[01] *+,")
_OLD_CANDIDATE = re.compile(r"(\d++) *+,(.*)")
_OLD_TOTALS = re.compile(r"\d++ *+, *+(\d++) *+, *+\d++")
_OLD_BALLOT = re.compile(r"^\d++,.*,", re.M)
_COUNTED = re.compile(r"^ *+\d++ *+:", re.M)
_BALLOT = re.compile(r"(\d++)\s*+([:,]|$)(.*)")
_GROUP = re.compile(r"\s*+(?:\{([^{}]*+)\}|([^,{}]++))\s*+(?:,|$)")  # tied candidates, or one alone
_RANKING = re.compile(r"(?:\s*+(?:\{[^{}]*+\}|[^,{}]++)\s*+(?:,|$))*+")


class DeclaredCount(NamedTuple):
    line: int
    number: int


@dataclass
class PreflibHeader:
    """What the header of a PrefLib file declares."""

    names: dict[str, str] = field(default_factory=dict)  # of the candidates, by their numbers
    counts: dict[str, DeclaredCount] = field(default_factory=dict)  # of "alternatives", "voters" and "edges"

    def candidates(self) -> list[str]:
        """Return what the data call them. Without a header there are none, and the data may name any."""
        line, count = self.counts.get("alternatives", (0, len(self.names)))
        check_size(vertices=count)
        if self.names and len(self.names) != count:
            raise broken_promise(line, counted(count, "candidate"), len(self.names))
        return list(self.names) or [str(number) for number in range(1, count + 1)]


def has_mark(file: GraphFile) -> bool:
    """Return whether the file has either header, and ballots."""
    if find_comment(file.text, _FIELD):
        return bool(_COUNTED.search(file.text))
    try:
        return bool(_OLD_START.match(file.text) and _old_header(data_lines(file.text)))
    except InputError:
        return False


def fits(file: GraphFile) -> bool:
    """Return whether the file has a header or ballots, if only damaged ones."""
    return bool(find_comment(file.text, _FIELD) or _COUNTED.search(file.text) or _OLD_BALLOT.search(file.text))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    lines = data_lines(file.text)
    old = _OLD_START.match(file.text) is not None
    header = _old_header(lines) if old else read_header(file.text, ("cat", "wmd"))
    declared = header.candidates()
    check_candidates(len(declared))
    builder = GraphBuilder("preflib", True, wanted)
    builder.name_vertices(list(declared))
    election = Election(builder)
    for line, content in lines:
        election.add(line, *_ballot(line, content, "," if old else ":"))
        if declared and len(builder.labels) > len(declared):
            raise line_error(line, f"The header has no candidate {shown(builder.labels[len(declared)])}.")
    promised = header.counts.get("voters")
    if promised and election.voters < promised.number:
        raise broken_promise(promised.line, counted(promised.number, "voter"), election.voters)
    if not election.lengths or (not declared and max(election.lengths) < 2):
        raise InputError("The file holds no ballot such as '4: 1,3,2'.")
    if header.names:
        use_names(builder, [header.names[candidate] or None for candidate in declared])
    election.finish()
    if promised and election.voters > promised.number:
        builder.notes.append(WarningNote(f"The header promises {counted(promised.number, 'voter')}; all were read."))
    builder.notes += near_duplicates(builder.labels)
    yield builder


def data_lines(text: str) -> Iterator[Line]:
    """Yield the lines that are no comments, without the commas with which a spreadsheet pads them."""
    for number, line in numbered_lines(text):
        content = line.strip().rstrip(", ")
        if content and content[0] != "#":
            yield number, content


def read_header(text: str, refused_types: tuple[str, ...] = ()) -> PreflibHeader:
    """Read the comments of the current layout."""
    header = PreflibHeader()
    for line, content in numbered_lines(text):
        match = _FIELD.match(content.strip())
        if match is None:
            continue
        key, candidate = match[1].lower(), match[2]
        value = match[3].strip().rstrip(",")
        if candidate:
            if header.names.setdefault(candidate, value) != value:
                raise line_error(line, f"Candidate {shown(candidate)} has a second name. Keep one election in a file.")
        elif key.startswith("number "):
            header.counts[key.removeprefix("number ")] = DeclaredCount(line, whole(value, line))
        elif value.lower() in refused_types:
            raise line_error(line, f"PrefLib's {value} holds no rankings. Ballots are soc, soi, toc or toi.")
    return header


def _old_header(lines: Iterator[Line]) -> PreflibHeader:
    """Read the header of the older layout, which takes its lines from `lines`."""
    first_line, content = next(lines)
    count = whole(content, first_line)
    check_candidates(count)
    header = PreflibHeader(counts={"alternatives": DeclaredCount(first_line, count)})
    for line, content in islice(lines, count):
        match = _OLD_CANDIDATE.fullmatch(content)
        if match is None or match[1] in header.names:
            raise unexpected(line, "a new candidate's number and name", content)
        header.names[match[1]] = match[2].strip()
    line, content = next(lines, (first_line, ""))
    match = _OLD_TOTALS.fullmatch(content)
    if match is None:
        raise unexpected(line, "the numbers of voters, votes and orders", content)
    header.counts["voters"] = DeclaredCount(line, whole(match[1], line))
    return header


def _ballot(line: int, content: str, after_count: str) -> tuple[int, list[list[str]]]:
    """Return a ballot's number of voters, and its groups of tied candidates."""
    ballot = _BALLOT.fullmatch(content)
    if ballot is None or ballot[2] not in after_count or not _RANKING.fullmatch(ballot[3]):
        raise unexpected(line, f"a ballot such as '4{after_count} 1,{{2,3}},4'", content)
    voters, ranking = whole(ballot[1], line), ballot[3]
    if ">" in ranking:
        return voters, typed_ranking(ranking, line)
    check_candidates(ranking.count(","))
    groups = [[alone.strip()] if alone else _names(tied) for tied, alone in _GROUP.findall(ranking)]
    return voters, groups


def _names(text: str) -> list[str]:
    return list(filter(None, map(str.strip, text.split(","))))


FORMAT = Format(name="preflib", extensions=("soc", "soi", "toc", "toi"), read=read, has_mark=has_mark, fits=fits)
