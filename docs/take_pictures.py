"""Take the manual's pictures from the real page, by following the manual's own steps.

`make pictures` takes them all, and `python -m docs.take_pictures town map` takes some. The page is
paused and its clock is set by hand, so the machine's speed does not change what they show.
"""

import argparse
from collections.abc import Callable, Mapping
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect

from benchmarks.serving import chromium, epifront
from layouts import ids

FOLDER = Path(__file__).parent / "pictures"
_PATIENCE_MS = 60_000
_LAPTOP, _PROJECTOR, _PHONE = (1366, 768), (1200, 675), (390, 760)
_LESSON = "?lesson=9&step=3"
_QUALITY = 85
_FILM_FRAMES, _SLIDER_STEPS = 36, 8
_FILM_QUALITIES, _FILM_BYTES = (60, 45, 30, 15), 1_950_000
_SETTLED = """async () => {
  const busy = `#arrival, .drawing, #explorer.solving, #controls[aria-busy],
    [role=tabpanel][aria-busy], #form[data-dash-is-loading], #lesson[data-dash-is-loading]`;
  for (let quiet = 0; quiet < 8; quiet = document.querySelector(busy) ? 0 : quiet + 1)
    await new Promise(requestAnimationFrame);
  return true;
}"""


def _settle(page: Page) -> None:
    page.wait_for_function(_SETTLED)


def _open(page: Page, address: str, size: tuple[int, int] = _LAPTOP) -> None:
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.goto(address)
    page.wait_for_selector("#root :is(#verdict[data-outcome], .reading)", state="attached")
    page.wait_for_load_state("networkidle")
    _settle(page)


def _press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name).first.click()
    _settle(page)


def _type(page: Page, texts: Mapping[str, str]) -> None:
    """Type into the form's boxes, which are named by their labels."""
    for label, text in texts.items():
        box = page.locator("#form").get_by_role("textbox", name=label).first
        box.fill(text)
        box.blur()
        _settle(page)


def _set_clock(page: Page, share: float) -> None:
    page.locator("#scrub").evaluate(
        """(clock, share) => {
          clock.valueAsNumber = share * clock.max;
          clock.dispatchEvent(new Event("input", { bubbles: true }));
        }""",
        share,
    )


def _shot(page: Page, selector: str = "") -> Image.Image:
    """Return what the window shows, or only one element."""
    page.mouse.move(0, 0)
    _settle(page)
    subject = page.locator(selector) if selector else page
    return Image.open(BytesIO(subject.screenshot())).convert("RGB")


def _top_of(page: Page, selector: str, last: str) -> Image.Image:
    """Return an element from its top down to the foot of `last`, which lies within it."""
    picture = _shot(page, selector)
    whole, part = (page.locator(each).bounding_box() for each in (selector, last))
    assert whole is not None
    assert part is not None
    return picture.crop((0, 0, picture.width, round(part["y"] + part["height"] - whole["y"])))


def explorer(page: Page) -> Image.Image:
    _open(page, "")
    expect(page.locator("#luck")).to_contain_text("by luck")
    _set_clock(page, 0.6)
    return _shot(page)


def stop_it(page: Page) -> Image.Image:
    _open(page, "?example=influenza-1918&tab=stop")
    expect(page.locator("#panel-stop")).to_contain_text("Finished")
    expect(page.locator("#panel-stop")).not_to_contain_text("Searching")
    return _top_of(page, "#panel-stop", f"#{ids.PHASE_FRAME}")


def lesson(page: Page) -> Image.Image:
    _open(page, f"{_LESSON}&mode=present", _PROJECTOR)
    return _shot(page)


def phone(page: Page) -> Image.Image:
    _open(page, _LESSON, _PHONE)
    box = page.locator("#lesson").get_by_role("textbox").first
    box.fill("38")
    box.blur()
    _settle(page)
    _press(page, "Check")
    expect(page.locator("#lesson")).to_contain_text("Right")
    return _shot(page)


def town(page: Page) -> Image.Image:
    _open(page, "")
    disease = {"Population": "80,000", "One case infects": "2.4", "Latent for": "3"}
    disease |= {"Infectious for": "5", "Fatality": "1", "First cases": "10"}
    lockdown = {"Lockdown: cut contacts by": "60", "Lockdown from": "30", "Lockdown to": "90"}
    _type(page, disease | lockdown | {"Campaign: vaccinate": "30", "Campaign on day": "60"})
    expect(page.locator("#verdict")).to_contain_text("37,800")
    _press(page, "Show a longer time")
    expect(page.locator("#notes")).not_to_contain_text("not over")
    _set_clock(page, 1)
    return _shot(page)


def real_place(page: Page) -> Image.Image:
    _open(page, "?example=fox-rabies")
    page.select_option("#habitat", "real-place")
    page.fill("#place-name", "Poland")
    page.press("#place-name", "Enter")
    expect(page.locator("#edit-notice")).to_contain_text("Warsaw")
    expect(page.locator("#verdict")).to_contain_text("fills all the land")
    _set_clock(page, 0.45)
    return _shot(page, "#animation")


def luck(page: Page) -> Image.Image:
    _open(page, "?example=influenza-1918&tab=runs")
    expect(page.locator("#runs-status")).to_contain_text("From 1,000 runs")
    return _top_of(page, "#panel-runs", "#runs-curve-card")


def fit(page: Page) -> Image.Image:
    _open(page, "data?study=boarding-school", (900, 1100))
    page.locator("#fit-run button").click()
    expect(page.locator("#fit-open")).to_be_enabled()
    expect(page.locator("#fit-plot")).to_contain_text("95% for the fit")
    return _top_of(page, "#fit-result", "#fit-plot")


def diagram(page: Page) -> Image.Image:
    _open(page, "?example=sir-disc-spreads")
    page.click("#edit-model")
    _press(page, "+ Compartment")
    for name in ("infected", "pushes"):
        page.check(f'[data-where="compartments.E"] [name={name}]')
    page.fill('[data-where="compartments.E"] [name=label]', "Exposed")
    page.select_option('[data-where="flows.2"] [name=to]', "E")
    _press(page, "+ Flow")
    flow = page.locator('[data-where="flows.7"]')
    flow.locator("[name=from]").select_option("E")
    flow.locator("[name=to]").select_option("I")
    flow.locator("[name=rate]").fill("onset*E")
    expect(page.locator("#param-onset")).to_be_attached()
    _settle(page)
    page.click("#editor-close")
    expect(page.locator("#diagram")).to_contain_text("onset")
    return _shot(page, "#diagram-card")


def film(page: Page) -> list[tuple[Image.Image, int]]:
    """Return the README's frames, each with its duration in milliseconds."""
    _open(page, "")
    expect(page.locator("#luck")).to_contain_text("by luck")
    frames = []
    for frame in range(_FILM_FRAMES + 1):
        _set_clock(page, frame / _FILM_FRAMES)
        frames.append((_shot(page), 1200 if frame == _FILM_FRAMES else 120))
    slider = page.locator("#slider-trait-r0")
    for step in range(1, _SLIDER_STEPS + 1):
        slider.press("ArrowLeft")
        frames.append((_shot(page), 3000 if step == _SLIDER_STEPS else 400))
    expect(page.locator("#verdict")).to_have_attribute("data-outcome", "vanishing")
    return frames


STILLS: dict[str, Callable[[Page], Image.Image]] = {
    "explorer": explorer,
    "stop-it": stop_it,
    "lesson": lesson,
    "phone": phone,
    "town": town,
    "map": real_place,
    "luck": luck,
    "fit": fit,
    "diagram": diagram,
}
FILM = "epifront"


def _save_film(frames: list[tuple[Image.Image, int]], path: Path) -> None:
    """Save it at the best quality that is small enough. Only the first frame is a key frame."""
    (first, *others), durations = zip(*frames, strict=True)
    for quality in _FILM_QUALITIES:
        first.save(path, append_images=others, duration=durations, quality=quality, kmax=0)
        if path.stat().st_size < _FILM_BYTES:
            return
    raise RuntimeError(f"{path.name} is too large for the README. Take fewer frames.")


def main() -> None:
    known = [*STILLS, FILM]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}")
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"There is no picture {unknown[0]}. Choose from {', '.join(known)}.")
    FOLDER.mkdir(exist_ok=True)
    expect.set_options(timeout=_PATIENCE_MS)
    with epifront() as server, chromium() as browser:
        context = browser.new_context(base_url=server.url, locale="en-GB", reduced_motion="reduce")
        context.set_default_timeout(_PATIENCE_MS)
        for name in names:
            path = FOLDER / f"{name}.webp"
            with context.new_page() as page:
                if name == FILM:
                    _save_film(film(page), path)
                else:
                    STILLS[name](page).save(path, quality=_QUALITY)
            print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB", flush=True)


if __name__ == "__main__":
    main()
