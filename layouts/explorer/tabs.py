"""The tabs form four groups. Beside those are the panels of the group that is open."""

from dash import html
from dash.development.base_component import Component

from layouts import ids
from layouts.explorer.panels import GROUPS, PANELS
from layouts.parts import attributes, button, slot


def _members(group: str) -> list[str]:
    return [name for name, panel in PANELS.items() if panel.group == group]


def _group_id(group: str) -> str:
    """Return the id of a group's tab. A group of one panel is that panel's tab."""
    first, *others = _members(group)
    return f"group-{group}" if others else ids.tab(first)


TAB_IDS = tuple(dict.fromkeys([*map(_group_id, GROUPS), *map(ids.tab, PANELS)]))


def tabs() -> Component:
    """Return both rows of tabs, and the tools for the charts' scale."""
    groups = [_tab(_group_id(key), label, _members(key)) for key, label in GROUPS.items()]
    lists = [slot("groups", groups, role="tablist", **attributes(aria_label="Views"))]
    for key, label in GROUPS.items():
        if len(names := _members(key)) > 1:
            inner = [_tab(ids.tab(name), PANELS[name].label, [name]) for name in names]
            named = attributes(aria_label=label)
            lists.append(html.Div(inner, className="subtabs", role="tablist", **named))
    return slot("tabs", [*lists, _chart_tools()])


def _tab(element_id: str, label: str, panels: list[str]) -> Component:
    """Return a tab that opens its first panel, and is selected while any of them is open."""
    named = attributes(
        data_tab=panels[0],
        data_panels=" ".join(panels),
        aria_controls=" ".join(f"panel-{name}" for name in panels),
    )
    return html.Button(label, id=element_id, type="button", role="tab", **named)


def _chart_tools() -> Component:
    hint = "Zoom in on the clock's time, or drag across a chart"
    tools = [
        button("Log scale", ids.LOG_SCALE, "quiet", title="Show small numbers beside large ones"),
        button("Zoom in", ids.ZOOM_IN, "quiet", title=hint),
        button("Whole run", ids.ZOOM_OUT, "quiet"),
    ]
    return slot("chart-tools", tools, role="group", **attributes(aria_label="Charts"))
