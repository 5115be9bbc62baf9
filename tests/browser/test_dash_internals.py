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


def test_plotly_comes_from_an_address_that_browsers_keep(visit):
    page = visit()
    assert "/assets/" in [url for url in page.requests if "plotly.min" in url][-1]


def test_back_does_not_make_the_router_build_the_page_again(visit):
    page = visit()
    before = page("#param-h0").input_value()
    page.type("h0", "3").link(h0="3")
    asked = []
    page.page.on("request", lambda request: asked.append(request.post_data or ""))
    page.page.go_back()
    expect(page("#param-h0")).to_have_value(before)
    assert asked
    assert not any("_pages_content" in body for body in asked)
