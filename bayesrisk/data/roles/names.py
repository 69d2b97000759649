"""What a column's name hints at, in English or German. A hint is never enough alone: the values must agree."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from bayesrisk import _limits
from bayesrisk.data.table import without_unit

_LONGEST = 200


class Hint(Enum):
    LOAD = auto()  # a level that a test applies
    LIFE = auto()  # a time or distance, run until failure
    STRENGTH = auto()  # the load at failure
    SETTING = auto()  # an age or a temperature: seldom the load, but it can be
    AGE = auto()  # a covariate; or, if it is the load, a lifetime
    ENTRY = auto()  # when a specimen came under watch
    LOGARITHM = auto()  # so that 0 is a load like any other
    COVARIATE = auto()
    LABEL = auto()  # of a row
    SPECIMEN = auto()
    GROUP = auto()
    OUTCOME = auto()  # such as "status", which leaves open what a 1 means
    INJURY = auto()
    SURVIVED = auto()
    CENSORING = auto()
    DETECTION = auto()  # of a value above a limit
    BELOW_LIMIT = auto()
    MODE = auto()
    KIND = auto()
    EXACT = auto()
    COUNT = auto()
    NUMBER = auto()  # "number" or "N": a count, or else a label or a load
    TOTAL = auto()
    SHARE = auto()
    RUNNING = auto()  # a running total of a life table, such as the number at risk
    GRADE = auto()
    LOWER = auto()
    UPPER = auto()
    REMARK = auto()


# A word with a closing * also matches longer words; one with an opening * matches the end of a German compound.
_WORDS = {
    Hint.LOAD: """load* force* stress* strain dose* dosage conc* ldose logdose logconc veloc* vel speed* energy
        accel* deflect* displace* compress* amplitude* pressure* level stimulus voltage volt* current moment torque
        impulse intensity exposure hic* bric nij tti vc cmax deltav dv rdi charge size depth drop thickness
        last *last *kraft *spannung *amplitude *dosis *konzentration *geschwindigkeit *energie *druck *moment
        *beschleunigung *belastung *dehnung fallhoehe *niveau *horizont *stufe eindrueckung""",
    Hint.LIFE: """time* *time hour* hr hrs day* week* month* minutes seconds *cycles cycle life* ttf duration km
        kilomet* mile* distance revolutions aval *zeit *dauer *stunden tage wochen monate *zyklen lastspiel*
        schwingspiel* lastwechsel* laufleistung""",
    Hint.STRENGTH: """strength* threshold* ultimate uts tolerance breakdown
        *festigkeit bruchlast bruchkraft bruchspannung""",
    Hint.SETTING: "temp* height year* hoehe jahre",
    Hint.AGE: "age ages alter year* jahre",
    Hint.ENTRY: "entry enter* start* begin* trunc* tl proof* burnin eintritt*",
    Hint.LOGARITHM: "log ln ldose logdose logconc",
    Hint.COVARIATE: """age sex gender male female mass weight bmi bmd stature side limb leg arm hand foot eye knee
        direction position treat* trt drug smok* belt* airbag design material region date diameter length width
        alter geschlecht *gewicht masse groesse seite richtung datum werkstoff durchmesser laenge breite""",
    Hint.LABEL: """id nr index idx obs row rownames unnamed serial order seq* name label usubjid subjid
        nummer lfd *nummer *nr""",
    Hint.SPECIMEN: """specimen subject sample test trial shot run unit item part patient animal pmhs cadaver coupon
        probe pruefling versuch schuss teil bauteil""",
    Hint.GROUP: """donor lab laboratory batch lot group series set block site rep replicate machine operator rig
        spender labor gruppe serie los pruefstand""",
    Hint.OUTCOME: "outcome result* response status state y delta ergebnis *ergebnis befund zustand resultat",
    Hint.INJURY: """injur* fractur* fx fail* event* broke* break* ruptur* damage* crack* dead death* died kill*
        fatal* mortality go gos fire* hit hits detect* penetrat* perforat* respond* affected positive* relapse*
        bruch brueche gebrochen ausfall* ausfaelle ausgefallen versag* *verletz* *fraktur* riss anriss schaden
        defekt* tot tote gestorben ereignis treffer""",
    Hint.CENSORING: "cens* cnsr suspen* susp runout* zensier* zensur durchlaeufer durchlaufer dl",
    Hint.SURVIVED: """surviv* alive living intact pass passed ok uninjured unbroken nogo nogos misfire* miss misses
        ueberleb* intakt lebend* bestanden""",
    Hint.DETECTION: "detect* quantifi* nachgewiesen",
    Hint.BELOW_LIMIT: "nondetect* undetect* nd bdl blq bloq lod loq below",
    Hint.MODE: "mode cause reason mechanism *ursache ausfallart versagensart bruchart fehlerart *modus",
    Hint.KIND: "kind type typ art",
    Hint.EXACT: "exact exakt",
    Hint.COUNT: """count counts freq* qty quantity multiplicity units specimens items parts pieces pcs cases
        subjects samples animals patients drivers occupants weights wt wts anzahl anz haeufigkeit stueck* menge""",
    Hint.NUMBER: "n number num no",
    Hint.TOTAL: "total tested exposed trials tests shots treated ntotal *gesamt geprueft* getestet*",
    Hint.SHARE: "percent* pct proportion prop fraction rate ratio anteil prozent",
    Hint.RUNNING: "cum cumul* kumul* atrisk remaining",
    Hint.GRADE: "ais mais grade severity score *grad schwere",
    Hint.LOWER: """lower lo low lb left l entry start begin from min tl lwr inspected untere* unten
        von untergrenze beginn""",
    Hint.UPPER: "upper hi high up ub right r u end stop to max tr upr obere* oben bis obergrenze ende",
    Hint.REMARK: "comment* note* remark* description title bemerkung* kommentar anmerkung*",
}
_NEGATIONS = frozenset("no not non un without kein keine ohne nicht".split())
_FILLERS = frozenset("of in at the per each row der".split())
_SPEEDS = ("kmh", "kph", "mph", "fps", "mps")
# A time under a fraction bar makes a rate, and no lifetime. But "t/h" is a time in hours.
_PER_TIME = re.compile(
    r"(?<=[^\W\d_]{2})(\s*/\s*|[ _]per[ _]|[ _]pro[ _])(h|hrs?|hours?|min|days?|weeks?|months?|cycles?)\b"
)
_UNITS = frozenset([*"n kn nm pa kpa mpa gpa psi ksi lbf bar j kj v kv mm mg ppm gy".split(), *_SPEEDS])


def _pattern(words: str) -> re.Pattern[str]:
    return re.compile("|".join(word.replace("*", ".*") for word in words.split()))


_PATTERNS = {hint: _pattern(words) for hint, words in _WORDS.items()}


def words_in(name: str) -> list[str]:
    """The words and numbers of "peakForce_2", in lower case and without umlauts."""
    name = unicodedata.normalize("NFKC", name[:_LONGEST])
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold()
    name = name.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue").replace("#", " number ")
    name = re.sub(r"(?<![^\W_])(km|kilomet\w+?|miles?|mi)(\s*/\s*|[ _](per[ _])?)(h|hr|hour)(?![^\W_])", "kmh", name)
    name = re.sub(r"(?<![^\W_])m\s*/\s*s(?![^\W_])", "mps", name)
    name = _PER_TIME.sub(" ", name)
    name = re.sub(r"\b(at|n)[ ._]risk", "atrisk", name)
    name = re.sub(r"\b(run|delta|burn)[ _-](out|v\b|in(?![a-z]))", r"\1\2", name)
    name = re.sub(r"proof[ _-]?(?=stress|strength)", "yield ", name)  # a property of a metal, and no proof test
    name = re.sub(r"\b(n|num)(?=dead|fail|kill|resp|inj|surv|alive|susp|cens|test)", r"\1 ", name)
    return re.findall(r"[^\W\d_]+|\d+", name)


def known_unit(name: str) -> str | None:
    """The common unit that ends a name, in lower case."""
    words = words_in(name)
    return words[-1] if len(words) > 1 and words[-1] in _UNITS else None


def has_unit(name: str) -> bool:
    """As in "F [kN]" or "force_kN"."""
    in_brackets = re.search(r"[\[(]\s*[^\s\])\d-][^\])]*[\])]\s*$", name[:_LONGEST])
    return bool(in_brackets) or known_unit(name) is not None


@lru_cache(maxsize=_limits.COLUMNS)  # each reading that is tried asks again
def hints_of(name: str) -> frozenset[Hint]:
    words = words_in(without_unit(name) if re.search(r"[\[(]", name) else name) or words_in(name)
    if len(words) > 1 and words[-1] in _UNITS:
        words = words[:-1]
    hints = {hint for hint, pattern in _PATTERNS.items() if any(pattern.fullmatch(word) for word in words)}
    if any(_PATTERNS[Hint.LIFE].fullmatch(word) or word == "h" for word in words_in(name)[1:]):
        hints.add(Hint.LIFE)  # from a unit, as in "t [h]"
    if not set(words_in(name)).isdisjoint(_SPEEDS):
        hints.add(Hint.LOAD)
    if name.casefold() in ("t", "stop", "exit"):
        hints.add(Hint.LIFE)
    if "%" in name and hints.isdisjoint((Hint.LOAD, Hint.LIFE, Hint.STRENGTH)) and Hint.INJURY in hints:
        hints.add(Hint.SHARE)
    if Hint.INJURY in hints and _negates(name, words):
        hints = (hints - {Hint.INJURY, Hint.NUMBER}) | {Hint.SURVIVED}
    elif Hint.CENSORING in hints and not _negates(name, words):
        hints.add(Hint.SURVIVED)
    if Hint.DETECTION in hints and _negates(name, words):
        hints.add(Hint.BELOW_LIMIT)
    if Hint.CENSORING in hints and "left" in words:
        hints.add(Hint.BELOW_LIMIT)
    if Hint.INJURY in hints and not {"state", "class", "category"}.isdisjoint(words):
        hints.add(Hint.GRADE)
    if "unverletzt" in words:
        hints = (hints - {Hint.INJURY}) | {Hint.SURVIVED}
    if Hint.INJURY in hints and Hint.LOAD in hints:
        hints.add(Hint.STRENGTH)
    if Hint.INJURY in hints and Hint.AGE in hints:
        hints = (hints - {Hint.COVARIATE, Hint.SETTING}) | {Hint.LIFE}
    return frozenset(hints)


def leaves_coding_open(name: str) -> bool:
    """True for "cens" and "censor", which name the topic; "censored" says what a 1 means."""
    return any(word.startswith(("cens", "zensur")) and not word.endswith("ed") for word in words_in(name))


def names_a_thing(name: str) -> bool:
    """Whether one of its several words is unknown."""
    words = [word for word in words_in(name) if word not in _FILLERS]
    return any(not hints_of(word) for word in words) and len(words) > 1


def is_plain_tally(name: str) -> bool:
    """Whether it speaks of specimens alone, as "total tested" does, and neither "total leaves" nor "total mass"."""
    words = [word for word in words_in(name) if word not in _FILLERS]
    return len(words) < 2 or all(hints_of(word) - {Hint.COVARIATE, Hint.SETTING, Hint.AGE} for word in words)


def _negates(name: str, words: list[str]) -> bool:
    """True for "no fracture", but not for "No. of fractures"."""
    return not _NEGATIONS.isdisjoint(words[:-1]) and "of" not in words and "no." not in name.casefold()
