"""PrefLib's ballots (soc, soi, toc and toi), as their majority graph.

A ballot is `VOTERS: BEST, {TIED, TIED}, WORST`, under comments that name the candidates. The older layout has a comma
for the colon, under the number of candidates, a line `ID,NAME` for each, and a line `VOTERS,VOTES,ORDERS`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.limits import check_size
from distprox.formats.margins import MarginsBuilder
from distprox.formats.parsing import WarningNote, broken_promise, counted, line_error, numbered_lines, shown, whole
from distprox.formats.readers.declared import use_names
from distprox.formats.readers.headed import find_comment

MAX_CANDIDATES = 5_000  # their table of margins takes 200 MB
MAX_VOTERS = 10**18

_FIELD = re.compile(r"#\s*+(DATA TYPE|NUMBER ALTERNATIVES|NUMBER VOTERS|ALTERNATIVE NAME (\d++))\s*+:(.*)", re.I)
_OLD_START = re.compile(r"\s*+\d++[ ,]*+\n\s*+[01] *+,")
_OLD_CANDIDATE = re.compile(r"(\d++) *+,(.*)")
_OLD_TOTALS = re.compile(r"\d++ *+, *+(\d++) *+, *+\d++")
_BALLOT = re.compile(r"(\d++)\s*+([:,]|$).*")
_RANK = re.compile(r"\s*+(?:\{([^{}]*+)\}|([^,{}]++))\s*+(?:,|$)")
_COUNTED = re.compile(r"^ *+\d++ *+:", re.M)

Line = tuple[int, str]


@dataclass
class _Header:
    """Each count is a line and a number."""

    names: dict[str, str] = field(default_factory=dict)
    candidates: tuple[int, int] | None = None
    voters: tuple[int, int] | None = None


def is_marked(text: str) -> bool:
    """Whether the file has either header. That of matching data, `wmd`, stands above a plain list of edges."""
    if find_comment(text, _FIELD):
        return bool(_COUNTED.search(text))
    try:
        return bool(_OLD_START.match(text) and _old_header(_lines(text)))
    except InputError:
        return False


def fits(text: str) -> bool:
    """Whether it has a header or ballots, if only damaged ones."""
    return bool(find_comment(text, _FIELD) or _COUNTED.search(text) or re.search(r"^\d++,.*,", text, re.M))


def read(text: str, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    """An arc weighs the voters who rank its tail above its head, less those who rank it below."""
    lines = _lines(text)
    old = _OLD_START.match(text) is not None
    header = _old_header(lines) if old else _header(text)
    builder = MarginsBuilder("preflib", True, wanted)
    declared = _candidates(header)
    builder.name_vertices(list(declared))
    margins = np.zeros((len(declared) or MAX_CANDIDATES,) * 2, np.int64)
    voters, lengths = 0, set()
    for line, content in lines:
        count, ranks = _ballot(line, content, "," if old else ":")
        if (voters := voters + count) > MAX_VOTERS:
            raise line_error(line, f"more than {MAX_VOTERS:,} voters, which is the limit")
        ranked = [builder.vertex(name) for name in ranks]
        if declared and len(builder.labels) > len(declared):
            raise line_error(line, f"the header has no candidate {shown(builder.labels[len(declared)])}")
        _check_candidates(len(builder.labels))
        places = np.fromiter(ranks.values(), np.int64)
        margins[np.ix_(ranked, ranked)] += count * np.sign(places - places[:, None])
        lengths.add(len(ranked))
    if header.voters and voters < header.voters[1]:
        raise broken_promise(header.voters[0], counted(header.voters[1], "voter"), voters)
    if not lengths or (not declared and max(lengths) < 2):
        raise InputError("the file holds no ballot such as '4: 1,3,2'")
    wins = margins[: len(builder.labels), : len(builder.labels)] > 0
    check_size(edges=int(wins.sum()))
    for winner, loser in np.argwhere(wins).tolist():
        builder.add_margin(winner, loser, int(margins[winner, loser]))
    if header.names:
        use_names(builder, [header.names.get(candidate) or None for candidate in declared])
    builder.notes.append(f"Read the ballots of {counted(voters, 'voter')} as their majority graph.")
    if min(lengths) < len(builder.labels):
        builder.notes.append("Some ballots are incomplete; a voter counts for a pair only by ranking both.")
    if header.voters and voters > header.voters[1]:
        builder.notes.append(WarningNote(f"The header promises {counted(header.voters[1], 'voter')}; all were read."))
    builder.notes += near_duplicates(builder.labels)
    yield builder


def _lines(text: str) -> Iterator[Line]:
    for number, line in numbered_lines(text):
        if (content := line.strip().rstrip(", ")) and content[0] != "#":
            yield number, content


def _header(text: str) -> _Header:
    header = _Header()
    for line, content in numbered_lines(text):
        if match := _FIELD.match(content.strip()):
            key, value = match[1].upper(), match[3].strip().rstrip(",")
            if match[2]:
                if header.names.setdefault(match[2], value) != value:
                    raise line_error(line, f"a second name for candidate {shown(match[2])}; keep one election a file")
                _check_candidates(len(header.names))
            elif key == "NUMBER ALTERNATIVES":
                header.candidates = line, whole(value, line)
            elif key == "NUMBER VOTERS":
                header.voters = line, whole(value, line)
            elif value.lower() in ("cat", "wmd"):
                raise line_error(line, f"PrefLib's {value} holds no rankings; soc, soi, toc and toi are read")
    return header


def _old_header(lines: Iterator[Line]) -> _Header:
    """Takes its lines from `lines`."""
    first, content = next(lines)
    header = _Header(candidates=(first, count := whole(content, first)))
    _check_candidates(count)
    for line, content in islice(lines, count):
        if not (match := _OLD_CANDIDATE.fullmatch(content)) or match[1] in header.names:
            raise line_error(line, f"expected a new candidate's number and name, found {shown(content)}")
        header.names[match[1]] = match[2].strip()
    line, content = next(lines, (first, ""))
    if not (match := _OLD_TOTALS.fullmatch(content)):
        raise line_error(line, f"expected the numbers of voters, votes and orders, found {shown(content)}")
    header.voters = line, whole(match[1], line)
    return header


def _candidates(header: _Header) -> list[str]:
    """What the ballots call them. Without a header there are none, and a ballot may name any."""
    line, count = header.candidates or (0, len(header.names))
    _check_candidates(count)
    if header.names and len(header.names) != count:
        raise broken_promise(line, counted(count, "candidate"), len(header.names))
    return list(header.names) or [str(number) for number in range(1, count + 1)]


def _check_candidates(count: int) -> None:
    if count > MAX_CANDIDATES:
        raise InputError(f"the ballots have more than {MAX_CANDIDATES:,} candidates, which is the limit")


def _ballot(line: int, content: str, after_count: str) -> tuple[int, dict[str, int]]:
    """Its voters, and a place for each candidate, which grows down the ranking."""
    malformed = f"expected a ballot such as '4{after_count} 1,{{2,3}},4', found {shown(content)}"
    if not (ballot := _BALLOT.fullmatch(content)) or ballot[2] not in after_count:
        raise line_error(line, malformed)
    ranks: dict[str, int] = {}
    at = ballot.end(2)
    while at < len(content):
        if not (rank := _RANK.match(content, at)):
            raise line_error(line, malformed)
        for name in filter(None, map(str.strip, (rank[1] or rank[2] or "").split(","))):
            if name in ranks:
                raise line_error(line, f"the ballot ranks {shown(name)} twice")
            ranks[name] = at
        _check_candidates(len(ranks))
        at = rank.end()
    return whole(ballot[1], line), ranks
