"""Why a search stopped, as it follows the word "stopped"."""

STOPPED = {
    "proved": "with a proof",
    "target": "at the target",
    "time": "at the time limit",
    "steps": "at the step limit",
    "stalled": "when nothing improved",
    "interrupted": "when interrupted",
}
"""How a search ended, in words that follow "It stopped"."""
