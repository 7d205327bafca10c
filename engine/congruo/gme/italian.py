"""The Italian words in which a desk may hold GME's outcomes."""

import re

from congruo.snapshots.names import folded

TABLES = {
    "registrations": ("registrazioni",),
    "schedules": ("programmi",),
    "balances": ("saldi",),
    "acknowledgements": ("esiti",),
    "verdicts": ("esiti",),
    "exposures": ("esposizioni",),
}
COLUMNS = {
    "outcome": ("esito",),
    "reason": ("motivo", "motivazione"),
    "status": ("stato",),
    "side": ("verso", "lato"),
    "imbalance": ("sbilanciamento",),
    "exposure": ("esposizione",),
    "available": ("disponibile",),
}
_CODES = {
    "(accettat|accolt|approvat)[aeio]": ("accepted", "Accept"),
    "(rifiutat|respint|rigettat|scartat|nonaccettat)[aeio]": ("rejected", "Reject"),
    "non(valutat|giudicat)[aeio]": ("not_judged",),
    "preliminar[ei]": ("preliminary",),
    "provvisori[aeo]?": ("provisional",),
    "definitiv[aeio]": ("definitive", "final"),
    "vendita": ("sale", "sell"),
    "acquisto": ("purchase", "buy"),
    "nessun[ao]": ("none",),
    "stimat[aeio]": ("estimated",),
    "effettiv[aeio]": ("actual",),
    "copert[aeio]|capiente": ("covered",),
    "scopert[aeio]|incapiente": ("short",),
    "sospes[aeio]": ("suspended",),
    "puntuale|inorario": ("on_time",),
    "inanticipo": ("early",),
    "inritardo": ("late",),
    "operatore": ("participant",),
}


def code_for(word: str, codes: list[str]) -> str | None:
    """The one of these codes that an Italian word stands for, in any gender and number."""
    meanings = next((each for pattern, each in _CODES.items() if re.fullmatch(pattern, folded(word))), ())
    return next((code for code in codes if code in meanings), None)
