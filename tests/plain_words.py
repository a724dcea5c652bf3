"""What must not be in a text that a fitter or a planner reads."""

import re

_JARGON = {
    "a symbol": r"[Ͱ-Ͽ₀-₉^√∫∝]| = ",
    "a key": r"\b[a-z]+_[a-z_]+\b|\bp(05|50|95)\b|`",
    "a statistician's word": r"(?i)\b(median|percentile|quantile|posterior|Weibull|L10|S-N)s?\b",
    "another date format": r"\d{4}-\d\d-\d\d|\b\d+/\d+/\d+|\b[A-Z][a-z]{2} \d\d?, \d{4}",
    "too many digits": r"(?<![\d.])(0\.0*[1-9]\d{3}|[1-9][\d,]*\.\d{4})|\de[-+]\d",
    "no value": r"\b(null|undefined|NaN|nan|Infinity)\b|\[object",
}
_OTHER_SYSTEM = {
    "us": r"(\d |, )(mm|kW|MPa|kN|N·m|m³|m3|m²|m/s|L/m²|kg|t|°C)(?![\w-])|[Tt]onnes",
    "metric": r"\d (hp|psi|lbf?|gal|ft|°F|short tons)\b|\d\.\d+ in\b(?! [a-z\d])",
}


def hard_words(text, units):
    """Each fault, with the line that has it."""
    patterns = _JARGON | {"a unit of the other system": _OTHER_SYSTEM[units]}
    return [
        f"{fault}, {found[0]!r}: {line.strip()}"
        for line in dict.fromkeys(text.splitlines())
        for fault, pattern in patterns.items()
        if (found := re.search(pattern, line))
    ]
