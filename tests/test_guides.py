"""The integrator's guide runs as it is printed, and the manual's links and length hold.

The planner's guide is walked in tests/browser/test_planner_guide.py.
"""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.processes import Command
from tests.test_readme import ADDRESS, shortened

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))
MOST_WORDS = 18_000
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
END_OF_STEP = "== end of step =="


def steps(guide: str) -> list[tuple[str, object]]:
    """Return each shell block with the answer that is shown after it, or None."""
    found: list[tuple[str, object]] = []
    for language, text in BLOCK.findall(guide):
        if language == "sh":
            found.append((text, None))
        else:
            assert language == "json", f"nothing would check this block:\n{text}"
            assert found[-1][1] is None, f"this is a second answer to one step:\n{text}"
            found[-1] = (found[-1][0], json.loads(text))
    return found


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("python3")), reason="the guide needs curl and python3")
def test_the_integrators_guide_returns_the_answers_shown(service: Command, tmp_path: Path) -> None:
    guide = steps((ROOT / "docs" / "integrator-guide.md").read_text(encoding="utf-8"))
    # One shell runs them all, since later steps use the variables of earlier ones.
    script = "".join(f"{commands}echo '{END_OF_STEP}'\n" for commands, _ in guide)
    assert ADDRESS in script

    output = subprocess.check_output(
        ["sh", "-euc", script.replace(ADDRESS, service.url)],
        cwd=tmp_path,
        env={**os.environ, "no_proxy": "*"},
        encoding="utf-8",
    )

    for (commands, shown), printed in zip(guide, output.split(END_OF_STEP)[:-1], strict=True):
        if shown is None:
            assert not printed.strip(), commands
        else:
            assert shortened(json.loads(printed), shown) == shown, commands


def prose(page: Path) -> str:
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page: Path) -> set[str]:
    """Return the anchors that GitHub gives a page's headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page: Path) -> list[str]:
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page: Path) -> None:
    for link in relative_links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_leads_to_every_page() -> None:
    assert set(PAGES) <= {ROOT / link.partition("#")[0] for link in relative_links(README)}


def test_the_manual_stays_short() -> None:
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in PAGES) <= MOST_WORDS
