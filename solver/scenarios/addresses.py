"""Pick our own fields out of an address that mail, chat and social sites have added to."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cache
from urllib.parse import quote, unquote, unquote_plus

from solver.errors import ScenarioError, printable
from solver.models import MODELS
from solver.models.packing import PACKED, unpacked
from solver.models.tables import fold
from solver.scenarios.habitats import HABITATS, Habitat
from solver.scenarios.links import Fields, check_length, from_query, scenario_keys

PIN = "pin."
_BARE_HABITAT = Habitat("", "", 0, (), coordinates=0)  # adds no field to those of a model
_ANCHORS = {"v", "lesson"}  # a # part is ours if it has one of these

# Matched against folded keys, which have no leading underscore.
_TRACKER = re.compile(
    r"(utm|mc|mtm|pk|matomo|piwik|hsa|gad|ga|fb|oly|vero|sc|at|wt|itm|bsft|ml|branch|cf_chl)[_.].*"
    r"|.*clid|.*clkid|.*clickid|gclsrc|[gw]braid|srsltid|ga|gl|authuser|pli|usp|igsh|igshid|si"
    r"|mibextid|mkt_tok|hs(enc|mi|tc|sc|fp|ctatracking)|kx|ck_subscriber_id|s_k?w?cid|ef_id|epik"
    r"|li_fat_id|trk|trkcampaign|trackingid|rdt_cid|ref_src|ref_url|share_id|xtor|ncid|cmpid|spm"
)
_INTERVENTION_LIKE = re.compile(r"i\d+([._].*|t)")
_LOOKALIKES = str.maketrans("ol1", "0ii", "_.")
_ALIKE = 0.8  # of the letters match in a likely misspelling
_MOST_FOREIGN = 100
_MOST_KEYS = 10_000
_LONGEST_ENDING = 100  # marks after a link that are taken for punctuation
_SEPARATOR = re.compile(r"&(?:amp(?:;|%3B))*", re.IGNORECASE)
# Mail wraps a long line, and a reply quotes the rest of it.
_LINE_BREAK = re.compile(r"(?:[\r\n]|%0[AD])+(?:[ \t>]|%20|%09|%3E)*", re.IGNORECASE)
_BRACKETS = {")": "(", "]": "[", ">": "<"}
_MARKS = ".,;:!?\"'”’»…。 \n\u00a0"
_ENDINGS = {form: mark for mark in (*_MARKS, *_BRACKETS) for form in (mark, quote(mark))}


def read_address(address: str, other_keys: Collection[str]) -> tuple[Fields, list[str]]:
    """Return the fields in a query and its # part, and the foreign keys that are not trackers.

    `other_keys` are those that the caller reads, besides a scenario's own.
    """
    check_length(address)
    too_many = ScenarioError("link", "This link has too many keys. Ask for it again.")
    if sum(map(address.count, "&?#")) > _MOST_KEYS:
        raise too_many
    address = _LINE_BREAK.sub("", address)
    query, *fragments = (_parts(piece) for piece in address.split("#"))
    written = _written_keys(part for parts in (query, *fragments) for part in parts)
    built_in = _built_in_keys(*HABITATS.values())
    # Sorted, so that h0 is suggested before a compartment's H0.
    ours = {fold(key): key for key in (*sorted(built_in), *written, *other_keys)}
    kept: list[str] = []
    foreign: dict[str, None] = {}
    for parts in (*(each for each in fragments if _ANCHORS & {*map(_key_of, each)}), query):
        own = []
        for part in parts:
            key, name = _key_of(part), printable(_typed_key(part))
            if key in ours or key.startswith(PIN) or _INTERVENTION_LIKE.fullmatch(key):
                own.append(part)
            elif key and name not in foreign and not _TRACKER.fullmatch(key):
                _refuse_misspelling(key, ours, has_value="=" in part)
                foreign[name] = None
                if len(foreign) > _MOST_FOREIGN:
                    raise too_many
        if own:  # a site may have added its key after the sentence's full stop
            kept += [*own[:-1], _without_punctuation(own[-1])]
    return from_query("&".join(kept)), list(foreign)


@cache
def _built_in_keys(*habitats: Habitat) -> frozenset[str]:
    """Return the fields of every built-in model in each of these habitats."""
    return frozenset(
        key for model in MODELS.values() for each in habitats for key in scenario_keys(model, each)
    )


def _written_keys(parts: Iterable[str]) -> list[str]:
    """Return the fields of the address's own model, if it has one."""
    words = [
        unquote(_without_punctuation(p)).partition("=")[2] for p in parts if _key_of(p) == "model"
    ]
    if not (words and words[0].startswith(PACKED)):
        return []
    return list(scenario_keys(unpacked(words[0]), _BARE_HABITAT))


def _parts(piece: str) -> list[str]:
    parts: list[str] = []
    for part in _SEPARATOR.split(piece.strip().lstrip("/?")):
        first, *rest = part.split("?")
        parts.append(first)
        for each in rest:  # some sites add their own ? without looking for ours
            if "=" in each or _TRACKER.fullmatch(_key_of(each)):
                parts.append(each)
            else:
                parts[-1] += f"?{each}"
    return parts


def _typed_key(part: str) -> str:
    return unquote_plus(part).partition("=")[0].rstrip(_MARKS + "".join(_BRACKETS))


def _key_of(part: str) -> str:
    return fold(_typed_key(part))


def _refuse_misspelling(key: str, ours: dict[str, str], has_value: bool) -> None:
    def letters(word: str) -> list[str]:
        return sorted(word.translate(_LOOKALIKES))

    typed = letters(key)
    alike = sorted((each for each in ours if letters(each) == typed), key=lambda k: k[0] != key[0])
    if alike := alike or get_close_matches(printable(key), ours, n=1, cutoff=_ALIKE):
        if not has_value and alike[0].startswith(key):
            raise ScenarioError("link", "This link is cut short. Ask for it again.")
        raise ScenarioError(
            printable(key), f"This key is not known. Did you mean {ours[alike[0]]}?"
        )


def _without_punctuation(part: str) -> str:
    """Strip the end of the sentence that held the link. A bracket that has a partner stays."""
    text = unquote(part)
    unpaired = {end: text.count(end) - text.count(start) for end, start in _BRACKETS.items()}
    bare = to_bracket = part
    while ending := next((form for form in _ENDINGS if bare.endswith(form)), None):
        mark = _ENDINGS[ending]
        if unpaired.get(mark, 1) <= 0 or len(part) - len(bare) > _LONGEST_ENDING:
            break
        bare = bare.removesuffix(ending)
        if mark in unpaired:
            unpaired[mark] -= 1
            to_bracket = bare
    is_label = _key_of(part).endswith((".name", "_unit"))  # which may well end in a mark
    return to_bracket if is_label else bare
