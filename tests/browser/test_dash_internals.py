"""Each test fails if an upgrade of Dash or React breaks something unpublished that we rely on."""

from playwright.sync_api import expect


def test_dash_sends_its_callbacks_through_the_pages_fetch(visit):
    page, error = visit(), {"error": {"field": None, "message": "Busy."}}
    page.page.route(
        "**/_dash-update*", lambda route: route.fulfill(status=503, json=error), times=1
    )
    page.type("transmission", "0.3").expect_outcome("vanishing")
    assert any("503" in line for line in page.errors)
    page.expect_errors("status of 503")


def test_react_hears_of_a_value_that_a_drag_has_written(visit):
    page = visit()
    before = page("#param-h0").input_value()
    page("#slider-h0").press("End")
    expect(page("#param-h0")).not_to_have_value(before)
    page.until(
        "dash_component_api.getLayout('param-h0').props.value"
        " === document.getElementById('param-h0').value"
    )
