"""Printed commands work in sh, PowerShell and cmd.exe. Only sh is run; the others are held to their rules."""

import shutil
import subprocess

import pytest

from bayesrisk._shell import command_lines

PORTABLE = ["Force [kN]", "a,b", "it's", "x>2 & y", "#1", "C:\\my data\\a.csv", "Maß (µm)", "@a", "-1.5", "a;b", "~"]
SPECIAL = ["log(`a b`)", "$x", 'say "a"', "wow!"]


def test_double_quotes_serve_all_three():
    words = ["bayesrisk", "fit", "my tests.csv", "--load", "Force [kN]", "--risks", "0.1,0.5", "--where", "sex=m"]
    line = 'bayesrisk fit "my tests.csv" --load "Force [kN]" --risks "0.1,0.5" --where sex=m'
    assert command_lines(words) == {"": line}
    assert list(command_lines(PORTABLE)) == [""]


def test_backticks_need_a_line_for_cmd():
    assert command_lines(["a", "log(`b c`)"]) == {"sh and PowerShell": "a 'log(`b c`)'", "cmd.exe": 'a "log(`b c`)"'}


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no sh")
@pytest.mark.parametrize("word", PORTABLE + SPECIAL)
def test_sh_passes_each_word_on(word):
    line = next(iter(command_lines(["printf", "%s", word]).values()))
    assert subprocess.run(["sh", "-c", line], capture_output=True, encoding="utf-8", check=True).stdout == word
