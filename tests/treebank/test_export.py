import random

import pytest
from corpora import unpacked
from phrases import AWKWARD_WORDS, TIGER, random_tree

import mvparse
from mvparse import InputError
from support import read_text, written

VERSION_4 = """#FORMAT 4
%% sent_id = s1
#BOS 1
Darüber	darüber	PROAV	--	MO	500
muss	müssen	VMFIN	3.Sg	HD	502
,	--	$,	--	--	0
nachgedacht	nachdenken	VVPP	--	HD	500	HD	501
werden	werden	VAINF	--	HD	501
.	--	$.	--	--	0
#500	--	VP	--	OC	501
#501	--	VP	--	OC	502
#502	--	S	--	--	0
#EOS 1
"""

VERSION_3 = """%% A header
#FORMAT 3
#BOT ORIGIN
0	a newspaper
#EOT ORIGIN
#BOS 7 2 899651500 1 %% a remark
Darüber			PROAV	--		MO	500
muss  VMFIN 3.Sg HD 502  %% a remark
,			$,	--		--	0
nachgedacht		VVPP	--		HD	500	HD	501
werden			VAINF	--		HD	501
.			$.	--		--	0
#502			S	--		--	0
#500			VP	--		OC	501
#501			VP	--		OC	502
#EOS 7
"""


def test_tiger_is_written_as_version_4():
    assert written(read_text(TIGER), "export") == VERSION_4
    assert written(read_text(VERSION_4), "export") == VERSION_4


def test_version_3_in_latin_1():
    (tree,) = read_text(VERSION_3.encode("latin-1"))
    assert [tree] == read_text(TIGER)
    assert tree.comments == ("# sent_id = 7", "# comment = a remark")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("HD\t502", "HD\t503", 5, "no phrase #503"),
        ("HD\t502", "HD", 5, "the line is not"),
        ("3.Sg\t", "", 5, "a column less"),
        ("S\t--\t--\t0", "S\t--\t--\t500", 10, "cycle"),
        ("#501\t", "#500\t", 11, "two phrases have the number 500"),
        ("#EOS 1", "#503\t--\tNP\t--\t--\t0\n#EOS 1", 13, "NP has no words"),
        ("#EOS 1\n", "", 3, "no #EOS"),
        ("#BOS 1\n", "", 3, "in no sentence"),
    ],
)
def test_a_broken_sentence_is_reported_and_costs_no_other(old, new, line, cause):
    text = VERSION_4.replace(old, new) + VERSION_4
    with pytest.raises(InputError, match=cause) as error:
        read_text(text)
    assert error.value.place.line == line
    assert read_text(text, skip_invalid=True) == read_text(TIGER)


def test_random_trees_with_awkward_words_come_back():
    rng = random.Random(2)
    trees = [random_tree(rng, size, AWKWARD_WORDS, ["N", "%%", "$("], cross=True) for size in [*range(1, 60), 700]]
    assert read_text(written(trees, "export")) == trees


def test_penn_trees_keep_their_empty_elements():
    (tree,) = read_text(written(read_text("( (S (NP-SBJ-1 (-NONE- *)) (VP (VB Go) (NP (-NONE- *T*-2)))))"), "export"))
    assert str(tree) == "(VROOT (S (NP-SBJ-1 (-NONE- *)) (VP (VB Go) (NP (-NONE- *T*-2)))))"


@pytest.mark.parametrize(("name", "files"), [("de-pcc", 20), ("nl-alpino", 300)])
def test_real_treebanks_come_back(data, name, files):
    trees = list(mvparse.read(unpacked(data, name, files)))
    text = written(trees, "export")
    assert read_text(text) == trees
    assert written(read_text(text), "export") == text
