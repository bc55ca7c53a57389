"""The colours of every picture, from Okabe and Ito's set for colour-blind readers."""

INK, GREY, FAINT = "#222222", "#767676", "#e3e3e3"
BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#56b4e9", "#cc79a7"

SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
KINDS = {
    "left_helix": BLUE,
    "right_helix": VERMILION,
    "perversion": GREEN,
    "multiple_perversion": PURPLE,
    "straight": ORANGE,
    "coiled": GREY,
}
PARTS = {
    "minus": BLUE,
    "plus": ORANGE,
    "spokes": "#9a9a9a",
    "support": INK,
    "gravity": GREEN,
    "force": VERMILION,
}
