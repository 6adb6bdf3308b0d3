"""Time and memory of each command at ten times a size, and how soon input past a limit is refused.

Every command runs in its own process under a 3 GB cap. Name ``growth`` or ``refusals`` to run only that table.
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from common import DATA, print_table

from mvparse.treebank.limits import MAX_DEPTH, MAX_LINE, MAX_NODES, MAX_WORDS

CAP, SECONDS = 3 << 30, 60
SAMPLE = Path(__file__).parents[1] / "cli" / "sample" / "train.pmt"


class Run(NamedTuple):
    status: int
    seconds: float
    megabytes: int
    message: str


def _cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))


def run(command: str, text: str) -> Run:
    """Run the command, in which IN names a file with the text."""
    Path("IN").write_text(text, "utf-8")
    # A child inherits its parent's peak memory, so a small process stands between.
    meter = "import os,sys;_,s,u=os.wait4(os.spawnv(os.P_NOWAIT,sys.executable,sys.argv[1:]),0);"
    meter += "print(os.waitstatus_to_exitcode(s),u.ru_utime+u.ru_stime,u.ru_maxrss>>10,file=sys.stderr)"
    argv = [sys.executable, "-Sc", meter, sys.executable, "-m", "mvparse", *command.split()]
    job = subprocess.run(argv, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=_cap)
    *messages, figures = job.stderr.splitlines()
    status, seconds, megabytes = figures.split()
    return Run(int(status), float(seconds), int(megabytes), "".join(messages[-1:]))


def conllu(heads: list[int]) -> str:
    rows = (f"{i}\t书\t_\tNOUN\tn\t_\t{head}\t{'ATT' if head else 'HED'}\t_\t_\n" for i, head in enumerate(heads, 1))
    return "".join(rows) + "\n"


def chain(size: int) -> str:
    return conllu([*range(2, size + 1), 0])


def fan(size: int) -> str:
    return conllu([size] * (size - 1) + [0])


def tangle(size: int) -> str:
    rng = random.Random(0)
    return conllu([0, *(rng.randint(1, word) for word in range(1, size))])


def deep(size: int) -> str:
    return "(S (NP (NN a)) (VP (VBZ b) " * (size // 2) + "))" * (size // 2) + "\n"


def deep_xml(size: int) -> str:
    opening = (f'<node cat="np" rel="mod"><node begin="{i}" pt="n" rel="hd" word="a"/>' for i in range(size))
    return f"<alpino_ds>{''.join(opening)}{'</node>' * size}</alpino_ds>\n"


def corpus(size: int) -> str:
    return (DATA / "zh-gsd" / "dev.conllu").read_text("utf-8") * (size // 2500)


TRAIN = "train IN -o out --epochs 1 --threads 1"
PARSE = "parse model IN --threads 1"
ON_ARCS = ["convert IN --to ptb", "check IN", "eval IN IN", "show IN -o out.svg", PARSE, f"{PARSE} --keep-arcs", TRAIN]
ON_TREES = ["convert IN --to conllu", "convert IN --to export", "eval IN IN", "show IN -o out.svg", "learn IN -o out"]
GROWTH: list[tuple[str, Callable[[int], str], list[str]]] = [
    ("A chain of arcs", chain, [*ON_ARCS, "convert IN --to ptb --scheme ud-russian", "show IN"]),
    ("All words on one head", fan, ON_ARCS),
    ("Random crossing arcs", tangle, [*ON_ARCS, "convert IN --to ptb --scheme ud-russian"]),
    (
        "Nested brackets",
        deep,
        [*ON_TREES, "learn IN -o out --method rules", "convert IN --to conllu --scheme ptb-supertags"],
    ),
    ("Nested XML", deep_xml, ["convert IN --to conllu"]),
    (
        "A corpus, five times as many words",
        corpus,
        ["convert IN --to conllu", "convert IN --to ptb", "eval IN IN", PARSE],
    ),
]
ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
REFUSALS: dict[str, Callable[[], str]] = {
    "Words, tagged": lambda: "a/n " * (MAX_LINE // 4 - 1),
    "Words, bare": lambda: "ab " * (MAX_LINE // 3 - 1),
    "Words, conllu": lambda: chain(5 * MAX_WORDS),
    "Words, pmt": lambda: "".join("\t".join([cell] * 10 * MAX_WORDS) + "\n" for cell in ("书", "n", "ATT", "0")),
    "Words, ptb": lambda: "(S " + "(N a)" * (MAX_LINE // 5 - 1) + ")",
    "Line length": lambda: "a" * 5 * MAX_LINE,
    "No blank line": lambda: chain(20 * MAX_WORDS),
    "Bracket depth": lambda: "(A" * (MAX_LINE // 2 - 1),
    "Bracket depth, over many lines": lambda: "(A\n " * 100 * MAX_DEPTH,
    "XML depth": lambda: "<alpino_ds>" + "<node>\n" * 5 * MAX_NODES,
    "XML comment that never ends": lambda: "<alpino_ds><!--" + f"{'a' * 99}\n" * (MAX_LINE // 20),
    "XML entities": lambda: f'<!DOCTYPE a [<!ENTITY e0 "a">{ENTITIES}]><alpino_ds>&e9;</alpino_ds>',
}


def growth() -> Iterator[list[object]]:
    assert run(f"train {SAMPLE} -o model --epochs 1 --threads 1", "").status == 0
    run(PARSE, chain(2))  # these two compile the kernels
    run("learn IN -o out", deep(4))
    for name, make, commands in GROWTH:
        for command in commands:
            runs = [run(command, make(size)) for size in (5000, 50_000)]
            failures = [
                each.message or f"signal {-each.status}"
                for each in runs
                if each.status and "errors:" not in each.message
            ]
            cells = [f"{each.seconds:.1f} s, {each.megabytes} MB" for each in runs]
            yield [name, f"`{command}`", *cells, "".join(failures[:1])[:90]]


def refusals() -> Iterator[list[object]]:
    for name, make in REFUSALS.items():
        result = run("convert IN --to conllu", make())
        yield [name, result.status, result.seconds, result.megabytes, result.message[:90]]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if "refusals" not in sys.argv:
            print_table(["Input", "Command", "5,000 words", "50,000 words", "Failure"], growth())
        if "growth" not in sys.argv:
            print_table(["Past the limit of", "Status", "Seconds", "MB", "Message"], refusals())
