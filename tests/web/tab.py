"""What a user does in a tab of the local page, and two made-up tables."""

import re
import shlex

import pandas as pd

PATIENCE = 300_000  # milliseconds, for a first compilation on a slow machine

LOADS, BROKE = [2.1, 3.0, 3.6, 4.3, 4.8, 5.2, 5.9, 6.4, 7.1, 8.0], [0, 0, 1, 0, 0, 1, 0, 1, 1, 1]
TABLE = pd.DataFrame({"force": LOADS, "injured": BROKE})
WITH_AGE = TABLE.assign(age=[60, 35, 52, 41, 30, 77, 58, 44, 69, 50])

_COPY = """(parts) => navigator.clipboard.write([new ClipboardItem(Object.fromEntries(
    Object.entries(parts).map(([type, text]) => [type, new Blob([text], {type})])))])"""


class Tab:
    """Each action returns once the page has read the table anew. All else is the Playwright page's."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def __getattr__(self, name):
        return getattr(self.page, name)

    def idle(self):
        self.page.wait_for_selector("body[aria-busy=false]")
        return self

    def give(self, table, name="tests.csv"):
        """A frame, a file's bytes, or with None the file that is there."""
        if isinstance(table, bytes):
            (self.folder / name).write_bytes(table)
        elif table is not None:
            table.to_csv(self.folder / name, index=False)
        self.page.set_input_files("#file", self.folder / name)
        return self.idle()

    def paste(self, text, html=None):
        """Through the browser's clipboard, with Ctrl+V."""
        self.page.evaluate(_COPY, {"text/plain": text} | ({"text/html": html} if html else {}))
        self.page.keyboard.press("Control+V")
        return self.idle()

    def answer(self, design="examined"):
        """Answers the question, and confirms a guess."""
        self.page.check(f"[value={design}]")
        return self.idle().confirm()

    def confirm(self):
        return self.press("It is right: fit it") if self.page.is_visible("#confirm") else self

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.idle()

    def reveal(self, control):
        for opener, place in (("#fold", "#unfolded"), ("#more", "#more-controls")):
            if self.page.locator(place).locator(control).count() and not self.page.is_visible(place):
                self.page.click(opener)
        return control

    def control(self, label):
        name = re.escape(label)
        return self.page.get_by_label(re.compile(f"^ ?{name}( |$)")).first

    def set(self, label, value):
        control = self.reveal(self.control(label))
        if isinstance(value, bool):
            control.set_checked(value)
        elif control.evaluate("each => each.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
            control.blur()
        return self.idle()

    def roles(self, **roles):
        for column, role in roles.items():
            self.set(f"Role of {column}", role)
        return self

    def view(self, name):
        self.page.click(f"#views label:has([value={name}])")
        return self.idle()

    def mend(self, row, column, text):
        self.reveal(self.page.locator(f"td[data-number='{row}'][data-name='{column}'] span")).click()
        self.page.keyboard.press("Control+A")
        self.page.keyboard.press("Delete")
        self.page.keyboard.type(text + "\n")
        return self.idle()

    def problems(self):
        self.page.wait_for_selector("#result[data-stage=whole], .problem:visible")
        return self.page.locator(".problem:visible").all_inner_texts()

    def finished(self):
        """The words of each line of limits, such as [risk, method, estimate, lower, upper, grade]."""
        assert self.problems() == []
        return [row.split() for row in self.locator(".main-table tbody tr").all_inner_texts()]

    def is_unfitted(self):
        return self.page.is_hidden("#results") and self.page.inner_html("#result") == ""

    def command(self):
        self.finished()
        return self.page.locator("#code pre").first.inner_text()

    def assert_same_as(self, command):
        """The command that the page shows prints the page's own lines."""
        shown = self.finished()
        run = command(*shlex.split(self.command())[1:], "--verbose")
        assert run.status == 0, run.err
        printed = [line.split() for line in run.out.splitlines()]
        assert len(shown) >= 2
        assert [row for row in shown if row not in printed] == []
        return run

    def download(self, what):
        with self.page.expect_download() as started:
            self.page.click(f"[data-download={what}]")
        return self.saved(started.value)

    def saved(self, download):
        download.save_as(self.folder / download.suggested_filename)
        return self.folder / download.suggested_filename
