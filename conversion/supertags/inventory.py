"""All that the dependencies may say: the supertags of Table 1 and the five labels of section 2.1."""

SBJ, OBJ, PRN, COORD_CONJ, APP = LABELS = ("SBJ", "OBJ", "PRN", "COORD_CONJ", "APP")
ROOT = "root"

#: Table 1: each supertag with its projection. A verb goes on to a clause, and a number to NP or ADJP, by context.
PROJECTIONS: dict[str, str | None] = {
    "P_NP": "NP",
    "P_ADJP": "ADJP",
    "P_ADVP": "ADVP",
    "P_PP": "PP",
    "P_WHPP": "WHPP",
    "P_VP": "VP",
    "P_QP": "QP",
    "P_WHNP": "WHNP",
    "P_WHADV": "WHADVP",
    "P_INTJ": "INTJ",
    "P_PRT": "PRT",
    "P_LST": "LST",
    **dict.fromkeys(("P_AUX", "P_PRENOM", "P_DET", "P_COMMA", "P_PERIOD", "P_CC", "P_COMP", "P_POS", "P_PRP$")),
    **dict.fromkeys(("P_BACKQUOTE", "P_DQUOTE", "P_COLON", "P_DOLLAR", "P_LRB", "P_RB", "P_PDT", "P_SYM", "P_FW")),
    "P_POUND": None,
}
PUNCTUATION = frozenset({"P_COMMA", "P_PERIOD", "P_COLON", "P_BACKQUOTE", "P_DQUOTE", "P_LRB", "P_RB"})
#: What stands between phrases without being one.
MARKS = PUNCTUATION | {"P_SYM"}
CURRENCY = frozenset({"P_DOLLAR", "P_POUND"})
NOMINAL = frozenset({"P_NP", "P_WHNP", "P_PRENOM"})
DETERMINERS = frozenset({"P_DET", "P_PDT", "P_PRP$"})

PROPER_NOUNS = frozenset({"NNP", "NNPS"})
NOUNS = PROPER_NOUNS | {"NN", "NNS"}
FINITE = frozenset({"VBD", "VBP", "VBZ", "MD", "BES", "HVS"})
VERBS = FINITE | {"VB", "VBG", "VBN"}
CLAUSES = frozenset({"S", "SBAR", "SBARQ", "SINV", "SQ"})
WH_PHRASES = frozenset({"WHNP", "WHADVP", "WHADJP", "WHPP"})
