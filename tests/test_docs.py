"""Every example of the manual is run, and every link leads somewhere.

A page's examples run in order, in one folder. What they take from the reader or from the network is a stand-in.
"""

import inspect
import io
import re
import threading
import tomllib
import zipfile
from contextlib import ExitStack
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from phrases import ALPINO, TIGER

import mvparse
import toy_language
from doc_examples import PAGES, PROGRAMS, ROOT, examples, run_block
from mvparse.conversion import load_scheme
from mvparse.evaluation import bootstrap
from mvparse.treebank import download
from mvparse.view.editor.server import Server
from support import sentence, written

UD, OTHER_UD = toy_language.conllu(1, 40), toy_language.conllu(2, 15)
TEXT = " ".join(re.findall(r"# text = (.*)", OTHER_UD)) + "\n"
PENN = (ROOT / "tests/conversion/newswire.mrg").read_text("utf-8")
RUSSIAN = written([sentence("Иван/S/2/предик пьёт/V/0/root чай/S/2/1-компл")], "tgt")
CHINESE_UD = written([sentence("我/PRON/2/nsubj 看/VERB/0/root 书/NOUN/2/obj")])
ARCS_OF_PENN = "mvparse convert train.ptb --to conllu"
WORKED_EXAMPLE = PAGES["docs/worked-example.md"].read_text("utf-8")

#: The reader's own files: each is its text, or a command that prints it or writes it.
FILES = {
    "docs/cluster.md": {"data/corpus/1.txt": "我/r 喜欢/v 书/n\n"},
    "docs/editor.md": {"book.txt": "渡轮九点半才开。我们走吧。\n"},
    "docs/formats/phrases.md": {"tiger.xml": TIGER, "Treebank/cdb/1.xml": ALPINO},
    "docs/formats/tables.md": {"tagged.tt": (ROOT / "tests/treebank/tables/treetagger.txt").read_text("utf-8")},
    "docs/formats/tgt.md": {
        "corpus/1.tgt": RUSSIAN,
        "text.tgt": RUSSIAN,
        "my.model": "mvparse train corpus --epochs 1 -o my.model",
    },
    "docs/models.md": {"book.txt": "The old bridge was closed. We took the ferry.\n"},
    "docs/schemes/check.md": {"train.conllu": "\n" * 6 + written([sentence("看/v/0/HED 我/r/1/SBV")])},
    "docs/schemes/derivation.md": {"sentence.pmt": "我\t看\t书\t。\nr\tv\tn\tw\nSBV\tHED\tVOB\tPUN\n2\t0\t2\t2\n"},
    "docs/schemes/head-tables.md": {
        "wsj/1.mrg": PENN,
        "tiger.xml": TIGER,
        "trees.ptb": "(IP (NP-SBJ (PN 我)) (VP (VV 看) (NP (NN 书))) (PU 。))\n",
        "my-table.toml": re.findall(
            r"```toml\n(.*?)```", PAGES["docs/schemes/head-tables.md"].read_text("utf-8"), re.S
        )[0],
    },
    "docs/schemes/learned.md": {"tiger.xml": TIGER, "parsed.conllu": "mvparse convert tiger.xml --to conllu"},
    "docs/schemes/perceptron.md": {
        **dict.fromkeys(["train.ptb", "dev.ptb", "trees.ptb"], PENN),
        **dict.fromkeys(["train.conllu", "parsed.conllu", "ud-train.conllu"], ARCS_OF_PENN),
        "text.txt": "Net/JJ income/NN rose/VBD ./.\n",
        "ud.model": "mvparse train ud-train.conllu --epochs 1 -o ud.model",
    },
    "docs/schemes/supertags.md": {"trees.mrg": PENN},
    "docs/schemes/syntagrus.md": {"text.tgt": RUSSIAN, "ud.conllu": UD},
    "docs/schemes/ud-to-pmt.md": {"zh_gsd-ud-train.conllu": CHINESE_UD},
    "docs/tags.md": {"text.txt": "我的朋友喜欢书。\n", "ltp.txt": "小王/nh 喜欢/v 书/n 。/wp\n"},
    "docs/teacher.md": {"train.conllu": UD, "dev.conllu": OTHER_UD, "wikipedia.txt": TEXT},
    "docs/viewing.md": {"gold.conllu": UD, "parsed.conllu": UD.replace("\tdet\t", "\tamod\t")},
    "docs/worked-example.md": {"sentence.pmt": re.findall(r"\$ cat sentence.pmt\n([^$]*)", WORKED_EXAMPLE)[0]},
}


class Mirror(BaseHTTPRequestHandler):
    """Every UD treebank is one of the toy language."""

    def do_GET(self):
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for split, text in (("train", UD), ("dev", OTHER_UD), ("test", OTHER_UD)):
                archive.writestr(f"top/xx_toy-ud-{split}.conllu", text)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(stream.getvalue())

    def log_message(self, *_):
        pass


def visit_once(editor):
    """In the place of ``serve_forever``: the page is fetched, and the editor stops."""
    address, browser = urlsplit(editor.address), HTTPConnection(*editor.server_address, timeout=60)
    browser.request("GET", f"/?{address.query}")
    editor.handle_request()
    with browser.getresponse() as page:
        assert (page.status, page.read(15).lower()) == (200, b"<!doctype html>")
    browser.close()


@pytest.fixture
def command(cli, request, monkeypatch):
    """``mvparse``, with a mirror, a cluster and an encoder of the test's own wherever a command needs one."""

    def run(_, *words, stdin):
        words = [word.replace("/data/", "data/") for word in words]
        with ExitStack() as stack:
            if words[0] == "download":
                mirror = stack.enter_context(HTTPServer(("127.0.0.1", 0), Mirror))
                threading.Thread(target=mirror.serve_forever, args=(0.01,)).start()
                stack.callback(mirror.shutdown)
                words += ["--base-url", f"http://127.0.0.1:{mirror.server_port}"]
            if words[0] == "teach":
                Path("quick.toml").write_text("epochs = 1\ntuning_epochs = 0\nwidth = 8\n")
                words += ["--encoder", request.getfixturevalue("encoders")["wordpiece"], "--settings", "quick.toml"]
            if "--cluster" in words:
                from distributed import LocalCluster

                loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
                cluster = stack.enter_context(LocalCluster(n_workers=1, processes=False, **loopback))
                words[words.index("--cluster") + 1] = cluster.scheduler_address
            return cli(*words, stdin=stdin)

    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(download, "GITHUB", "")  # so that nothing can reach it
    monkeypatch.setattr(Server, "serve_forever", visit_once)
    return run


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_the_examples_run(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    Path("cli").mkdir()
    Path("cli/sample").symlink_to(ROOT / "cli/sample")
    programs, names = PROGRAMS | {"mvparse": command}, {"__name__": "__main__"}
    for name, text in FILES.get(page, {}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        if text.startswith("mvparse "):
            run_block("sh", text if " -o " in text else f"{text} -o {name}", programs)
        else:
            Path(name).write_text(text, "utf-8")
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page, "exec"), names)
        else:
            run_block(language, code, programs)


def table(text, first_column):
    """The rows of the table that starts with this column."""
    rows = re.search(rf"^\| {first_column} \|.*\n.*\n((?:\|.*\n)+)", text, re.M)[1].splitlines()
    return [[cell.replace(r"\|", "|") for cell in row[2:-2].split(" | ")] for row in rows]


def test_the_worked_example_has_the_scheme_s_classes():
    classes = tomllib.loads((ROOT / "conversion/schemes/pmt.toml").read_text("utf-8"))["classes"]
    expected = {
        (
            each["priority"][label] if each["side"] == "free" else each["priority"],
            each["name"].lower(),
            each["side"],
            label,
        )
        for each in classes
        for label in each["labels"]
    }
    rows = table(WORKED_EXAMPLE, "Priority")
    assert {
        (int(n), name.lower(), side, label) for n, name, side, labels in rows for label in labels.split()
    } == expected


def test_the_worked_example_has_the_steps_that_the_scheme_takes():
    given = sentence(" ".join("/".join([row[1], *row[3:6]]) for row in table(WORKED_EXAMPLE, "Number")))
    assert written([given], "pmt").strip() == FILES["docs/worked-example.md"]["sentence.pmt"].strip()
    scheme, source = load_scheme("pmt"), (ROOT / "conversion/schemes/pmt.toml").read_text("utf-8")
    rules = [" ".join(rule.split()) for rule in tomllib.loads(source)["rules"]]
    of_the_paper = source.partition("# Table 3 of the paper")[2].partition("#")[0].count("->")

    def shown(node):
        return f"{node.label} {''.join(leaf.word for leaf in node.words())}"

    expected = []
    for phrase in (node for node in mvparse.convert(given).postorder() if node.children):
        head, modifier = sorted(phrase.children, key=lambda child: not child.is_head)
        side = "left" if modifier is phrase.children[0] else "right"
        priority = scheme.hierarchy.attachment(modifier.edge, side, "").priority
        arc = head.label, modifier.label, modifier.edge
        first = next(
            number
            for number, rule in enumerate(scheme.categories.rules)
            if all(pattern is None or value in pattern for pattern, value in zip(rule, arc, strict=False))
        )
        cells = shown(head), shown(modifier), modifier.edge, str(priority), shown(phrase), f"`{rules[first]}`"
        expected.append([str(len(expected) + 1), *cells, "Table 3" if first < of_the_paper else "mvparse"])
    assert table(WORKED_EXAMPLE, "Step") == expected


def test_the_glossary_has_pmt_s_labels():
    cells = " ".join(labels for _, labels in table(PAGES["docs/glossary.md"].read_text("utf-8"), "Group"))
    assert set(re.findall(r"\b[A-Z]{2,}\b", cells)) == load_scheme("pmt").hierarchy.labels


def test_the_api_page_has_every_public_name_with_its_arguments_and_defaults():
    page = PAGES["docs/api.md"].read_text("utf-8")
    public = {name: getattr(mvparse, name) for name in mvparse.__all__} | {"bootstrap": bootstrap}
    assert set(re.findall(r"^## `(\w+)`", page, re.M)) == set(public)
    public |= {f"Parser.{name}": value for name, value in vars(mvparse.Parser).items() if not name.startswith("_")}

    def arguments(function):
        found = inspect.signature(function).parameters.values()
        return [(each.name, each.kind, each.default) for each in found if each.name != "self"]

    shown = {}
    for name, signature in re.findall(r"^([\w.]+)(\([^()]*\)) ->", page, re.M):
        exec(f"from __future__ import annotations\ndef function{signature}: ...", names := {})
        shown[name] = arguments(names["function"])
    assert shown == {name: arguments(value) for name, value in public.items() if inspect.isfunction(value)}


def test_the_citation_has_the_version_of_the_package():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
