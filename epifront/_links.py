"""This module converts between a scenario and the address that opens it in the dashboard."""

import re
import warnings
from contextlib import suppress

from solver import Scenario, ScenarioError, limits
from solver.scenarios.addresses import read_address
from solver.scenarios.links import from_fields, to_fields, to_query

LOCAL_SERVER = "http://127.0.0.1:8050"

_LINK = re.compile(r"\s*(<?https?://|[^?#=]*[?#].*=|[\w.]+=)", re.IGNORECASE | re.DOTALL)
# Without one of these, the page would open its usual example, which nobody asked for.
_NAMES_A_SCENARIO = re.compile(r"(^|[?#&;])(v|model|lesson)=|^([^#]*[?&;])?example=", re.IGNORECASE)
_LONGEST_QUERY = 7500  # as in assets/js/page/links.js; servers do not see what follows a #
_CALLER = 3  # frames up from here


def is_link(text: str) -> bool:
    """Return whether a text is an address, or the part of one after its question mark."""
    return bool(_LINK.match(text))


def scenario_in(link: str) -> Scenario:
    """Return the scenario that the page would open, and warn of what the page would point out."""
    address = re.sub(r"^[^?#=]*(?=[?#]|$)", "", link.strip())
    if not _NAMES_A_SCENARIO.search(address):
        raise ScenarioError("link", "This address holds no scenario. Copy the whole link.")
    with suppress(ScenarioError):
        fields, ignored = read_address(address, ())
        scenario = from_fields(fields)
        if not ignored and fields.keys() == to_fields(scenario).keys():
            return scenario
    # Examples, lessons and views are the page's own affair, and its reader imports Dash.
    from callbacks.opening import open_link

    opening = open_link(address)
    scenario = from_fields(opening.fields)
    if missing := [key for key in opening.missing if key in opening.fields]:
        lacks = f"This link lacks {', '.join(missing)}, so defaults are used. Was it cut short?"
        warnings.warn(lacks, stacklevel=_CALLER)
    if opening.notice:
        warnings.warn(opening.notice, stacklevel=_CALLER)
    return scenario


def link_to(scenario: Scenario, server: str) -> str:
    """Return the address of a scenario on this server."""
    fields = to_fields(scenario)
    if sum(len(key) + len(text) + 2 for key, text in fields.items()) > limits.FIELDS_CHARACTERS:
        raise ScenarioError("link", "This scenario is too large for a link. Save it with to_toml.")
    query = to_query(fields)
    return f"{server.rstrip('/')}/{'#' if len(query) > _LONGEST_QUERY else '?'}{query}"


def link_if_any(scenario: Scenario) -> str:
    """Return the address of a scenario on a local server, or nothing if it is too large."""
    try:
        return link_to(scenario, LOCAL_SERVER)
    except ScenarioError:
        return ""
