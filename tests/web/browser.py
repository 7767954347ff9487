"""The console in Chromium, and a measure of what does not fit in it."""

import shutil
from contextlib import asynccontextmanager

from playwright.async_api import async_playwright, expect

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync"
)

# The page, a panel or a cell that is wider inside than out, and a panel that hides its end.
_OVERFLOWING = """() => [...document.querySelectorAll("html, body *")]
  .filter((node) => node instanceof HTMLElement && !node.matches("input, select"))
  .filter((node) => node.clientWidth && (node.scrollWidth > node.clientWidth + 1 ||
    (getComputedStyle(node).overflowY === "hidden" && node.scrollHeight > node.clientHeight + 1)))
  .map((node) => `${node.tagName}#${node.id}.${node.className} in #${node.closest("[id]")?.id}:` +
    ` ${node.scrollWidth} > ${node.clientWidth}`)"""

expect.set_options(timeout=20_000)


@asynccontextmanager
async def chromium():
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS.split())
        yield browser
        await browser.close()


@asynccontextmanager
async def console(browser, api, place=""):
    """Fails if a script does, if the policy blocks anything, or if another host is asked."""
    faults, ours = [], f"http://{api.service.http}/"

    def note(line):
        is_ours = line.type == "warning" and "Error" in line.text and "fetch" not in line.text
        if "Policy" in line.text or is_ours:
            faults.append(line.text)

    # The browser's zone is not the exchange's, so that a time in the wrong one shows.
    page = await browser.new_page(viewport={"width": 1440, "height": 900}, timezone_id="Asia/Tokyo")
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", note)
    page.on("request", lambda asked: asked.url.startswith(ours) or faults.append(asked.url))
    page.on("dialog", lambda dialog: dialog.accept())
    try:
        await page.goto(ours + place)
        yield page
    finally:
        await page.close()
        assert faults == []


async def visit(page, place):
    await page.evaluate("(place) => { location.hash = place }", place)


async def overflowing(page):
    return await page.evaluate(_OVERFLOWING)


async def enter(control, text):
    await control.fill(text)
    await control.press("Enter")


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def problem_beside(control):
    """What follows the control's label, or else its row."""
    holder = "ancestor-or-self::*[self::tr or parent::div[@class='fields']][1]"
    return control.locator(f"xpath={holder}/following-sibling::*[1][@class='problem']")
