"""Ballots as people type them and as surveys export them, read as their majority graph.

A typed ballot is a ranking such as `a > b = c`, perhaps after its number of voters and a colon. In a table, the header
numbers the places, as in `rank1,rank2,rank3`, and each row names the candidates in them.
"""

import re
from collections.abc import Iterator

from distprox.errors import InputError
from distprox.formats.attributes import AttributeNames
from distprox.formats.format import Format, GraphFile
from distprox.formats.graph import GraphBuilder
from distprox.formats.labels import near_duplicates
from distprox.formats.margins import Election
from distprox.formats.parsing import WarningNote, is_number, shown, unexpected, whole
from distprox.formats.tables.layout import Columns, Layout, column_key, find_header
from distprox.formats.tables.text_table import TextTable

_VOTERS = re.compile(r"\s*+(\d++)\s*+:")
_ABOVE = re.compile("[>≻]")
# These are no part of a candidate's name: other separators, arrows, ABIF's ratings, and a count without its colon.
_NOT_A_NAME = re.compile(r"[\t,;:<|/*\[\]{}]|-$|^\d++\s")

_PLACE_WORD = r"(?:rank(?:ing)?|choice|pref(?:erence)?|place|position|pick)"
_NUMBERED_PLACE = re.compile(rf"{_PLACE_WORD}(\d{{1,4}})|(\d{{1,4}})(?:st|nd|rd|th){_PLACE_WORD}?")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_SPELLED_PLACE = re.compile(rf"({'|'.join(_ORDINALS)})({_PLACE_WORD})?")
_VOTER_COLUMNS = ("count", "votes", "voters", "weight", "n", "frequency", "ballots")
_ID_COLUMNS = ("", "id", "voter", "voterid", "ballot", "ballotid", "respondent", "timestamp")
_NO_CANDIDATE = ("", "skipped", "undervote")
_SPOILT = "overvote"  # The voter marked several candidates for one place, and the rest of the ballot does not count.


def resembles(file: GraphFile) -> bool:
    if _ranked_layout(file.table):
        return True
    lines = [line for line in file.table.lines if len(line) < 2**16]
    rankings = [line for line in lines if _ranking(_VOTERS.sub("", line, 1))]
    # `a > b` alone may as well be an edge or an interaction.
    distinctive = (line for line in rankings if _VOTERS.match(line) or len(re.findall("[>≻=]", line)) > 1)
    return 2 * len(rankings) > len(lines) and any(map(_ABOVE.search, distinctive))


def read(file: GraphFile, wanted: AttributeNames) -> Iterator[GraphBuilder]:
    election = Election(GraphBuilder("ballots", True, wanted))
    if layout := _ranked_layout(file.table):
        _add_table(election, file.table, layout)
    else:
        _add_lines(election, file.table)
    if max(election.lengths, default=0) < 2:
        raise InputError("The file holds no ballot such as 'a > b > c'.")
    builder = election.finish()
    builder.notes += near_duplicates(builder.labels)
    yield builder


def typed_ranking(text: str, line: int) -> list[list[str]]:
    """Return the groups of tied candidates in a ranking such as `a > b = c`, from the best to the worst."""
    ranking = _ranking(text)
    if ranking is None:
        raise unexpected(line, "a ballot such as '4: a > b = c'", text.strip())
    return ranking


def _ranking(text: str) -> list[list[str]] | None:
    groups = [[name.strip() for name in group.split("=")] for group in _ABOVE.split(text.partition(" #")[0])]
    sound = all(name and not _NOT_A_NAME.search(name) for group in groups for name in group)
    return groups if sound else None


def _add_lines(election: Election, table: TextTable) -> None:
    for line, content in table.uncommented():
        if voters := _VOTERS.match(content):
            election.add(line, whole(voters[1], line), typed_ranking(content[voters.end() :], line))
        elif not election.lengths and _is_title(content, table):
            election.builder.notes.append(f"Skipped line {line} as a title.")
        elif content.strip():
            election.add(line, 1, typed_ranking(content, line))


def _is_title(line: str, table: TextTable) -> bool:
    """Return whether a line is several words that are no ranking, and no candidate on another line either."""
    words = line.strip()
    return " " in words and not re.search("[>≻=]", words) and table.text.count(words) == 1


def _ranked_layout(table: TextTable) -> Layout | None:
    """Return the layout under a header that numbers places. Its columns are those places, from the best."""

    def places_of(_: int, fields: list[str]) -> Columns | None:
        keys = [column_key(field[:80]) for field in fields]
        columns = {place: at for at, key in enumerate(keys) if (place := _place(key))}
        if len(columns) < 2 or sorted(columns) != list(range(1, len(columns) + 1)):
            return None
        # Two places may be the two ends of an edge, or the ranks of two players.
        others = [key for at, key in enumerate(keys) if at not in columns.values()]
        if len(columns) == 2 and (keys[columns[1]] == "first" or set(others) - {*_VOTER_COLUMNS, *_ID_COLUMNS}):
            return None
        return tuple(columns[place] for place in sorted(columns))

    layout = find_header(table, places_of)
    if layout is None:
        return None
    place_names = {layout.names[at] for at in layout.columns}
    rows = (fields for _, fields in table.sample if fields != layout.names)
    return layout if all(map(place_names.isdisjoint, rows)) else None  # Names that come again are vertices.


def _place(key: str) -> int | None:
    if numbered := _NUMBERED_PLACE.fullmatch(key):
        return int(numbered[1] or numbered[2])
    spelled = _SPELLED_PLACE.fullmatch(key)
    return _ORDINALS.index(spelled[1]) + 1 if spelled else None


def _add_table(election: Election, table: TextTable, layout: Layout) -> None:
    notes = election.builder.notes
    others = {at: column_key(name) for at, name in enumerate(layout.names) if at not in layout.columns}
    voters_column = next((at for at, key in others.items() if key in _VOTER_COLUMNS), None)
    for line, fields in layout.data(table.rows(layout.skip)):
        fields = fields + [""] * (len(layout.names) - len(fields))
        ranking = []
        for at in layout.columns:
            if fields[at].lower() == _SPOILT:
                break
            if fields[at].lower() not in _NO_CANDIDATE:
                ranking.append([fields[at]])
        election.add(line, 1 if voters_column is None else whole(fields[voters_column], line), ranking)

    notes += layout.title_notes()
    notes.append("The header numbers places, so each row is a ballot; --columns reads two columns as edges.")
    for at, key in others.items():
        cells = [fields[at] for _, fields in table.sample[layout.skip :] if at < len(fields)]
        if at != voters_column and key not in _ID_COLUMNS and all(map(is_number, cells)):
            advice = "if it holds the numbers of voters, call it count"
            notes.append(WarningNote(f"Ignored the column {shown(layout.names[at])}; {advice}."))


FORMAT = Format(name="ballots", extensions=("abif",), read=read, fits=lambda file: True, resembles=resembles)
