"""Phrase trees for the tests of formats and head tables."""

from mvparse import Tree

AWKWARD_WORDS = [
    "#",
    "_",
    "/",
    "(",
    "a)b",
    "100 000",
    "😀",
    "می\u200cرود",
    "*T*-1",
    "--",
    "%%",
    "#500",
    "#EOS",
    "a!",
    "@b",
]

#: The VP is discontinuous, and punctuation is in no phrase.
TIGER = """<?xml version="1.0" encoding="UTF-8"?>
<corpus id="c"><head><annotation><feature name="pos" domain="T"/></annotation></head><body>
<s id="s1"><graph root="s1_502">
<terminals>
<t id="s1_1" word="Darüber" lemma="darüber" pos="PROAV" morph="--"/>
<t id="s1_2" word="muss" lemma="müssen" pos="VMFIN" morph="3.Sg"/>
<t id="s1_3" word="," lemma="--" pos="$," morph="--"/>
<t id="s1_4" word="nachgedacht" lemma="nachdenken" pos="VVPP" morph="--"><secedge label="HD" idref="s1_501"/></t>
<t id="s1_5" word="werden" lemma="werden" pos="VAINF" morph="--"/>
<t id="s1_6" word="." lemma="--" pos="$." morph="--"/>
</terminals>
<nonterminals>
<nt id="s1_500" cat="VP"><edge label="MO" idref="s1_1"/><edge label="HD" idref="s1_4"/></nt>
<nt id="s1_501" cat="VP"><edge label="HD" idref="s1_5"/><edge label="OC" idref="s1_500"/></nt>
<nt id="s1_502" cat="S"><edge label="HD" idref="s1_2"/><edge label="OC" idref="s1_501"/></nt>
</nonterminals>
</graph></s>
</body></corpus>
"""

ALPINO = """<?xml version="1.0" encoding="UTF-8"?>
<alpino_ds version="1.3">
<node begin="0" cat="top" rel="top">
<node begin="0" cat="smain" rel="--">
<node begin="2" index="1" lemma="zij" pt="vnw" rel="su" word="zij"/>
<node begin="1" lemma="hebben" pt="ww" postag="WW(pv,tgw,ev)" rel="hd" word="heeft"/>
<node begin="0" cat="ppart" rel="vc">
<node begin="2" index="1" rel="su"/>
<node begin="0" lemma="één" pt="tw" rel="obj1" word="Eén"/>
<node begin="3" lemma="zien" pt="ww" rel="hd" word="gezien"/>
</node>
</node>
<node begin="4" lemma="." pt="let" rel="--" word="."/>
</node>
<sentence sentid="7">Eén heeft zij gezien .</sentence>
</alpino_ds>
"""

#: Example 1 of Ghayoomi and Kuhn (2014), as their text describes its tree.
EXAMPLE_1 = """<?xml version="1.0" encoding="UTF-8"?>
<PTB><ROOT><S>
<Discourse><InDiscourse/><OutDiscourse/></Discourse><Index>1</Index>
<VPF>
 <VPS-nid>
  <NPA><N><w lc="N" gc="Nc" lemma="برنامه" clitic="ezafe">برنامه</w></N><ADJ><w>مذهبی</w></ADJ></NPA>
  <VPA-nid>
   <ADV><w>در واقع</w></ADV>
   <VPC-nid><N-nid><w>ترکیبی</w></N-nid><V><w>است</w></V></VPC-nid>
  </VPA-nid>
 </VPS-nid>
 <PPC>
  <PREP><w>از</w></PREP>
  <CoordP>
   <N><w>موعظه</w></N><PUNC>،</PUNC><N><w>شخصیت\u200cپردازی</w></N><PUNC>،</PUNC>
   <NPC><N><w>ترویج</w></N><N><w>دین</w></N></NPC><CONJ><w>و</w></CONJ><N><w>سیاست</w></N>
  </CoordP>
 </PPC>
</VPF>
<PUNC>.</PUNC>
</S></ROOT></PTB>
"""


def random_tree(rng, size, words=("a", "b"), tags=("N", "V"), phrases=("NP", "VP"), cross=False):
    """A tree under VROOT, with the positions of its words if any branches cross."""
    leaves = [Tree(rng.choice(tags), [], rng.choice(words), position) for position in range(1, size + 1)]
    nodes = [(leaf.position, leaf) for leaf in leaves]
    for _ in range(rng.randint(0, size)):
        count = rng.randint(1, min(3, len(nodes)))
        start = rng.randint(0, len(nodes) - count)
        chosen = sorted(rng.sample(range(len(nodes)), count)) if cross else range(start, start + count)
        phrase = nodes[chosen[0]][0], Tree(rng.choice(phrases), [nodes[at][1] for at in chosen])
        nodes = [phrase if at == chosen[0] else node for at, node in enumerate(nodes) if at not in chosen[1:]]
    tree = Tree("VROOT", [node for _, node in nodes])
    if all(a is b for a, b in zip(tree.leaves(), leaves, strict=True)):
        for leaf in leaves:
            leaf.position = None
    return tree


def forms(tree):
    return [leaf.word for leaf in tree.words()]
