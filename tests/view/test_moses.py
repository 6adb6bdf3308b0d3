from xml.etree import ElementTree

import mvparse
from mvparse import Tree
from support import read_text, sentence, written


def test_the_phrase_view_is_one_tree_a_line(cli):
    given = written([sentence("雨/n/2/SBV 停/v/0/HED")] * 2)
    line = '<tree label="IP"> <tree label="n"> 雨 </tree> <tree label="v"> 停 </tree> </tree>\n'
    assert cli("convert", "--to", "moses", stdin=given).out == line * 2
    assert (
        '<tree label="n@SBV"> 雨 </tree> <tree label="v!">'
        in cli("convert", "--to", "moses", "--arc-labels", stdin=given).out
    )


def test_what_moses_reserves_is_escaped():
    line = written(Tree("", [Tree('"', [], "<a|b>&['1 0']\x07")]), "moses")
    word = "&lt;a&#124;b&gt;&amp;&#91;&apos;1-U+0020-0&apos;&#93;-U+0007-"
    assert line == f'<tree label="TOP"> <tree label="&quot;"> {word} </tree> </tree>\n'


def test_empty_elements_go_and_lines_stay_parallel(cli):
    result = cli("convert", "--to", "moses", stdin="(S (NP (-NONE- *)) (VB go))\n(S (-NONE- *))\n")
    assert result.out == '<tree label="S"> <tree label="VB"> go </tree> </tree>\n\n'
    assert "empty elements left out, because moses cannot hold them: 2" in result.err


def test_words_keep_their_order_where_branches_cross():
    a, b, c = (Tree("T", [], word, position) for position, word in enumerate("abc", 1))
    line = written(Tree("S", [Tree("VP", [a, c]), b]), "moses")
    assert "".join(ElementTree.fromstring(line).itertext()).split() == ["a", "b", "c"]


def test_depth_is_no_limit():
    assert written(read_text("(X " * 5000 + "(T a)" + ")" * 5000), "moses").count("</tree>") == 5001


def test_a_corpus_is_xml_with_the_same_words(data):
    trees = list(mvparse.read(data / "en-craft" / "dev.ptb"))[:500]
    for tree, line in zip(trees, written(trees, "moses").splitlines(), strict=True):
        assert "".join(ElementTree.fromstring(line).itertext()).split() == [leaf.word for leaf in tree.words()]
