#!/usr/bin/env python3
"""Fills fuzz/corpus from the examples and test cases. Usage: fuzz/seed.py [PATH-TO-TWOLAB]"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TWOLAB = sys.argv[1] if len(sys.argv) > 1 else ROOT / "target/debug/twolab"
TARGETS = {".twolc": "grammars", ".twol": "grammars", ".rul": "grammars", ".xfst": "scripts", ".xfscript": "scripts",
           ".lexc": "text_lexicons"}
SAVED = {"hfst": "archives", "foma": "archives", "hfstol": "archives", "att": "text_lexicons"}
LONGEST = 4096
STORED = [
    'version = 1\nmanual = true\nspaced = false\nlexicon = ["words"]\nrules-alone = false\n'
    'selected = ["r", { rule = "r", nth = 2 }, { intersection = "I" }]\n[options]\nzero = "0"\n'
    '[[intersections]]\nname = "I"\nmembers = ["r", "s"]\n'
    '[[inputs]]\nmode = "check"\ntext = "a:b"\n[[inputs]]\nmode = "generate"\ntext = "ba"\n',
    'version = 1\ntests = ["a => b"]\n',
    'version = 1\ntheme = "light"\n[keys]\nsave = ["Ctrl+Alt+S", "F2"]\nopen = ["Shift+Tab"]\n',
]
count: int = 0


def add(target: str, data: bytes) -> None:
    global count
    count += 1
    folder = ROOT / "fuzz/corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"seed-{count}").write_bytes(data)


def add_file(target: str, data: bytes) -> None:
    """Puts before the file what `FuzzInput` in src/fuzz expects: a choice of action, a typed word and a wanted one."""
    if len(data) < LONGEST:
        for words in [b"\n\n", b"\nab\n", b"a:b f\nav\n"]:
            add(target, bytes([count % 256]) + words + data)


for path in sorted([*ROOT.glob("grammars/*"), *ROOT.glob("tests/cases/**/*")]):
    if path.suffix not in TARGETS:
        continue
    # A change within a plain comment would be wasted.
    lines = [line for line in path.read_bytes().splitlines(keepends=True) if not line.startswith(b"! ")]
    add_file(TARGETS[path.suffix], b"".join(lines))
    if TARGETS[path.suffix] == "grammars":
        add_file("repairs", b"".join(lines))
    else:
        for form, target in SAVED.items():
            saved = subprocess.run([TWOLAB, "compile", path, "--intersect", "-f", form, "-o", "-"], capture_output=True)
            if saved.returncode == 0:
                add_file(target, saved.stdout)
for path in sorted(ROOT.glob("grammars/turkish/**/*.*")):
    add_file("projects", path.read_bytes())
for path in sorted(ROOT.glob("tests/cases/learning/*.tsv")):
    add_file("learning", b"\n".join(path.read_bytes().splitlines()[:16]) + b"\ntable\n\tvoice\nb\t+\np\t-\n")
add_file("text_lexicons", b"ba\nb<n>\tb{A}@P.F.A@ats\n")
for text in STORED:
    add("stored_files", text.encode())
