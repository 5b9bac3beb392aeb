"""Something doubtful that many rows may share, which gets one notice however the file was cut."""

from __future__ import annotations

from dataclasses import dataclass, field

from provisions.messages import Message, Place

MOST_PLACES = 3
_MOST_OF_A_KIND = 20


@dataclass
class Sightings:
    # By code and words: how many rows, and the places of the first few.
    _seen: dict[tuple[str, str], tuple[int, list[str]]] = field(default_factory=dict)

    def note(self, code: str, words: str, count: int, places: list[str]) -> None:
        before, earlier = self._seen.get((code, words), (0, []))
        self._seen[code, words] = before + count, [*earlier, *places][:MOST_PLACES]

    def add(self, later: Sightings) -> None:
        for (code, words), (count, places) in later._seen.items():
            self.note(code, words, count, places)

    def notices(self, file: str) -> list[Message]:
        found = []
        for code in sorted({code for code, _ in self._seen}):
            alike = sorted((words, *seen) for (own, words), seen in self._seen.items() if own == code)
            for words, count, places in alike[:_MOST_OF_A_KIND]:
                more = f" and {count - len(places):,} more" if count > len(places) else ""
                found.append(Message(code, Place(file), f": {', '.join(places)}{more}: {words}."))
            if rest := sum(count for _, count, _ in alike[_MOST_OF_A_KIND:]):
                found.append(Message(code, Place(file), f" has {rest:,} more of that kind."))
        return found
