"""What a visitor does on the page."""

import json
import os
import subprocess

from playwright.sync_api import expect

from tests.processes import eventually


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def click_site(page, name):
    label = page.locator("#map .name").get_by_text(name, exact=True)
    page.evaluate("new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
    # Each redrawing of the map replaces the element.
    box = eventually(label.bounding_box, f"the name {name}")
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def type_site(page, field, name):
    page.locator(field).fill(name)
    page.keyboard.press("Enter")


def drop_file(page, name, text):
    make = "([name, text]) => { const d = new DataTransfer(); d.items.add(new File([text], name)); return d; }"
    page.dispatch_event("#drop", "drop", {"dataTransfer": page.evaluate_handle(make, [name, text])})


def run_curl(page, folder=None):
    """Paste the view's commands into a shell, and return their answers."""
    script = 'curl() { command curl --silent --show-error "$@"; echo; }\n' + page.locator("#curl").text_content()
    environment = {"PATH": os.environ["PATH"]}
    done = subprocess.run(["sh"], input=script, cwd=folder, env=environment, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return [json.loads(line) for line in done.stdout.splitlines()]


def go_ahead(page, *told):
    """Answer the question that a change asks, which must say these things."""
    for words in told:
        expect(page.locator("#confirm")).to_contain_text(words)
    page.locator("#confirm-yes").click()


def cells(page, label):
    """The texts of a column of the table under the map, as far as its rows are in sight."""
    at = page.locator("#dock th").all_text_contents().index(label)
    return page.locator(f"#dock td:nth-child({at + 1})").all_text_contents()
