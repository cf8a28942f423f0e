"""The panels' words for savings."""

from dcflp_gui.editing.layout_figures import Shift
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.wording import percent_text


def per_period(settings: Settings) -> str:
    return f" per {settings.period}" if settings.period else ""


def money_text(travel: float, settings: Settings) -> str:
    return f"{travel * (settings.price or 0.0) + 0.0:,.2f} {settings.currency}".strip()


def shift_text(shift: Shift, reference: str) -> str:
    if not shift.amount:
        return f"The same as {reference}"
    direction = "less" if shift.amount < 0 else "more"
    return f"{percent_text(abs(shift.share))} {direction} than {reference}"


def signed_share(shift: Shift | None) -> str:
    if shift is None or not shift.amount:
        return "–"
    return ("−" if shift.amount < 0 else "+") + percent_text(abs(shift.share))


def trade_off_text(loaded: Shift | None, driven: Shift | None) -> str:
    """A warning, if a layout saves loaded travel and makes vehicles drive further."""
    if loaded is None or driven is None or not loaded.amount < 0 < driven.amount:
        return ""
    return (
        f"⚠ Loaded travel falls, but vehicles drive {percent_text(driven.share)} further: "
        "the busiest stretch carries more."
    )
