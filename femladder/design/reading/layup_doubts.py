"""Warnings for lay-ups that are read in one way, and may have been meant in another."""

import re
from collections.abc import Iterator

_LAYUP_KEY = re.compile(r"""layup["']?[ \t]*=.*(?:\n(?![^\n]*=|[ \t]*\[[ \t]*[a-z]).*)*""", re.IGNORECASE)
_TOLERANCE = re.compile(
    r"""(?:(?<=\])[^][,"'\n]*?[-+±]|(?:±|\+/?-) |(?<=[0-9])±)[^][/"'\n]*(?:/[^]["'\n]*)?(?=["'])"""
)
_COMMA = re.compile(r"(?<![0-9._])([0-9]{1,3}),(?=([0-9]{1,3})(?![0-9.]))")
_SLIGHT_PAIR = re.compile(
    r"""["'] *[-+]?[0-9.]+ ?(?:°|deg)? +(?:±|\+/?-)[0-5](?:[.,][0-9]+)? ?(?:°|deg)? *["']"""
)
_MOST = 3


def doubtful_layups(source: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_doubts(re.sub("#.*", "", source))))[:_MOST]


def _doubts(text: str) -> Iterator[str]:
    has_decimal_commas = re.search(r"""["'][^"'\n]*[0-9],[0-9]""", _LAYUP_KEY.sub("", text))
    for layup in _LAYUP_KEY.findall(text):
        for first, second in _COMMA.findall(_TOLERANCE.sub("", layup)):
            if has_decimal_commas or int(first) % 15 or int(second) % 15:  # 0,90 and 45,0 are plainly plies
                remedy = f"Separate plies with /, or write {first}.{second}."
                yield f'layup: "{first},{second}" is read as two plies. {remedy}'
        for item in _SLIGHT_PAIR.findall(layup):
            yield f"layup: {item} is read as plies. For a tolerance, put a space after the ±."
