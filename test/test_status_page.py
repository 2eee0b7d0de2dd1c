import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_reason_on_the_page_is_one_that_the_robot_gives():
    texts = [
        node.value
        for file in (ROOT / "kr_nav").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    cells = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "status.md").read_text(), re.MULTILINE)
    quoted = [words for cell in cells for words in re.findall("`(.*?)`", cell)]
    assert len(quoted) > len(cells) > 0
    assert [words for words in quoted if not any(words in text for text in texts)] == []
