"""Finding streets, addresses and places by a few letters, whatever their case, accents and typos."""

import re
import unicodedata
from bisect import bisect_left
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from navapp.core.arrays import Doubles, Ints, Longs, offsets
from navapp.network.derived import per_network
from navapp.network.gazetteer import Entry, list_entries
from navapp.network.network import Network
from navapp.network.scenery import PlaceKind

MAX_QUERY_WORDS = 12

# How well a typed word fits a word of a name.
_SAME, _BEGINS, _ONE_TYPO, _INSIDE, _BEGINS_WITH_TYPO, _TWO_TYPOS = 1.0, 0.85, 0.65, 0.6, 0.5, 0.45
_CONTEXT_WEIGHT = 0.6  # of a fit with the settlement or the category, against one with the name
_SAME_SPOT_M = 150.0

# Letters that Unicode does not take apart into a base and an accent, and marks that vanish within a word.
_PLAIN_LETTERS = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
_ABBREVIATIONS = {
    "rd": "road", "ln": "lane", "hwy": "highway", "bd": "boulevard", "bld": "boulevard", "blvd": "boulevard",
    "avda": "avenida", "st": "saint", "ste": "sainte", "sta": "santa", "sto": "santo", "dr": "doutor",
    "ne": "northeast", "nw": "northwest", "se": "southeast", "sw": "southwest", "пр": "проспект",
}  # fmt: skip


class Match(NamedTuple):
    entry: Entry
    complete: bool  # every word of the query was found


class _Words(NamedTuple):
    """The words of one field of every entry: entry `e` has those from `first[e]`."""

    first: Ints
    word: Ints  # into the vocabulary

    def best(self, fit: Doubles) -> Doubles:
        return np.maximum.reduceat(fit[self.word], self.first[:-1])

    def mean(self, fit: Doubles) -> Doubles:
        return np.add.reduceat(fit[self.word], self.first[:-1]) / np.diff(self.first)


class SearchIndex:
    def __init__(self, entries: list[Entry]) -> None:
        self._entries = entries
        split = cache(words_of)
        names = [split(entry.name) or [""] for entry in entries]
        contexts = [split(f"{entry.locality} {entry.category}") or [""] for entry in entries]
        self._vocabulary = sorted({word for words in names + contexts for word in words})
        number = {word: index for index, word in enumerate(self._vocabulary)}
        self._names, self._contexts = (
            _Words(
                offsets(np.array([len(words) for words in field])),
                np.array([number[word] for words in field for word in words], np.int32),
            )
            for field in (names, contexts)
        )
        self._prominence = np.array([entry.prominence for entry in entries])
        self._is_address = np.array([entry.kind == PlaceKind.ADDRESS for entry in entries], bool)
        self._xy = np.array([entry.xy for entry in entries]).reshape(-1, 2)

    def find(self, query: str, *, near_xy: Doubles | None = None, limit: int = 8) -> list[Match]:
        """The best matches first. Among equals, the nearest to `near_xy` wins."""
        typed = words_of(query)[:MAX_QUERY_WORDS]
        if not typed or not self._entries:
            return []
        fits = [self._fit(word) for word in typed]
        in_name = np.array([self._names.best(fit) for fit in fits])
        found = np.maximum(in_name, [_CONTEXT_WEIGHT * self._contexts.best(fit) for fit in fits])
        # Long words tell more than "de" or "la", and an unknown house number still finds its street.
        weight = np.array([1.0 if word.isdigit() else min(len(word), 6) for word in typed])
        weight = weight / weight.sum()
        missed = weight @ (found == 0)
        score = (
            weight @ found - missed + 0.3 * self._names.mean(np.max(fits, axis=0)) + 0.2 * self._prominence
        )
        if not any(character.isdigit() for character in query):
            score -= 0.5 * self._is_address
        if near_xy is not None:
            score += 0.04 / (1 + np.hypot(*(self._xy - near_xy).T) / 2000)
        candidates = np.flatnonzero((missed < 0.4) & (in_name.any(axis=0) | (missed == 0)))
        ranked = candidates[np.argsort(-score[candidates], kind="stable")]
        return [Match(self._entries[index], not missed[index]) for index in self._distinct(ranked, limit)]

    def _fit(self, typed: str) -> Doubles:
        """How well each word of the vocabulary fits, from 0 to 1."""
        vocabulary = self._vocabulary
        fit = np.zeros(len(vocabulary))
        is_spelt = not any(character.isdigit() for character in typed)
        if is_spelt and len(typed) >= 4:
            fit[_typos(typed, vocabulary) <= (2 if len(typed) >= 7 else 1)] = _TWO_TYPOS
            if len(typed) >= 5:
                fit[_typos(typed, [word[: len(typed)] for word in vocabulary]) <= 1] = _BEGINS_WITH_TYPO
        # Compounds such as "Landstrasse", and scripts that put no spaces between words.
        if (is_spelt and len(typed) >= 4) or unicodedata.east_asian_width(typed[0]) == "W":
            fit[[typed in word for word in vocabulary]] = _INSIDE
        if is_spelt and len(typed) >= 4:
            fit[_typos(typed, vocabulary) <= 1] = _ONE_TYPO
        fit[bisect_left(vocabulary, typed) : bisect_left(vocabulary, typed + "\U0010ffff")] = _BEGINS
        for whole in (typed, _ABBREVIATIONS.get(typed, typed)):
            fit[bisect_left(vocabulary, whole) : bisect_left(vocabulary, whole + "\0")] = _SAME
        return fit

    def _distinct(self, ranked: Longs, limit: int) -> list[int]:
        """Maps often hold one thing twice, as a node and as an outline."""
        kept: list[int] = []
        for index in ranked[: limit * 10].tolist():
            if not any(_is_same_thing(self._entries[index], self._entries[other]) for other in kept):
                kept.append(index)
            if len(kept) == limit:
                break
        return kept


@per_network
def search_index(network: Network) -> SearchIndex:
    return SearchIndex(list_entries(network))


def words_of(text: str) -> list[str]:
    """In lower case, without accents or punctuation. "A1" and "A 1" give the same words."""
    lowered = re.sub(r"['’]s\b", "s", unicodedata.normalize("NFKD", text).casefold())  # Paul's is typed Pauls
    folded = "".join(map(_fold, lowered))
    return re.findall(r"\d+|[^\d\s]+", folded)


@cache
def _fold(character: str) -> str:
    if unicodedata.combining(character) or unicodedata.category(character) == "Cf":
        return ""
    return _PLAIN_LETTERS.get(character, character) if unicodedata.category(character)[0] in "LMN" else " "


def _typos(typed: str, words: list[str]) -> Ints:
    return process.cdist([typed], words, scorer=OSA.distance, score_cutoff=2, dtype=np.int32)[0]


def _is_same_thing(one: Entry, other: Entry) -> bool:
    is_near = np.hypot(one.xy[0] - other.xy[0], one.xy[1] - other.xy[1]) < _SAME_SPOT_M
    reads_alike = bool(one.locality) and (one.kind, other.kind, one.locality) == (None, None, other.locality)
    return one.name == other.name and bool(is_near or reads_alike)
