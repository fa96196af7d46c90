"""The controls that all panels are made of."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.studio.editing.fields import scalar
from vr4pv.studio.editing.wording import with_own_keys
from vr4pv.studio.overlays import theme
from vr4pv.studio.overlays.pen import Pen, shortened, text_width

LABEL_WIDTH = 152.0
SMALL_BUTTON = 26.0

_drafts: dict[int, str] = {}
"""What is being typed, by the field's id."""


@contextmanager
def font(size: float, bold: bool = False) -> Iterator[None]:
    imgui.push_font(theme.font(bold), size)
    try:
        yield
    finally:
        imgui.pop_font()


@contextmanager
def colors(**by_name: theme.Color) -> Iterator[None]:
    for name, color in by_name.items():
        imgui.push_style_color(getattr(imgui.Col_, name), theme.packed(color))
    try:
        yield
    finally:
        imgui.pop_style_color(len(by_name))


def pen_here(height: float = 0.0) -> Pen:
    """From the cursor to the panel's right edge, taking up `height`."""
    pen = Pen(tuple(imgui.get_cursor_screen_pos()), (imgui.get_content_region_avail().x, height))
    if height:
        imgui.dummy((pen.width, height))
    return pen


def text(words: str, color: theme.Color = theme.TEXT, size: float = theme.BODY) -> None:
    """Wrapped at the panel's edge."""
    with font(size), colors(text=color):
        imgui.push_text_wrap_pos(0.0)
        imgui.text_unformatted(words)
        imgui.pop_text_wrap_pos()


def note(words: str, color: theme.Color = theme.SOFT) -> None:
    text(words.replace("`", ""), color, theme.SMALL)


def heading(title: str) -> None:
    first = imgui.get_cursor_pos_y() < 20.0
    pen = pen_here(16.0 if first else 28.0)
    title = shortened(title.upper(), pen.width - 20, theme.TINY, bold=True)
    width = pen.text((0, pen.height - 15), title, theme.SOFT, theme.TINY, bold=True)
    pen.line([(width + 10, pen.height - 8.5), (pen.width, pen.height - 8.5)], theme.LINE)


def figure(label: str, value: str, color: theme.Color = theme.TEXT) -> None:
    """A name on the left, and its value on the right, or under it if that is long."""
    pen = pen_here(16.0)
    room = pen.width - 8 - text_width(value, theme.BODY - 1)
    if room < min(text_width(label, theme.BODY - 1), pen.width / 2):
        pen.text((0, 0), label, theme.SOFT, theme.BODY - 1)
        imgui.set_cursor_pos_y(imgui.get_cursor_pos_y() - 5.0)
        text(value, color, theme.BODY - 1)
        return
    pen.text((0, 0), shortened(label, room, theme.BODY - 1), theme.SOFT, theme.BODY - 1)
    pen.text((pen.width, 0), value, color, theme.BODY - 1, (1, 0))


def tip(words: str | None) -> None:
    """For the last control."""
    if words and imgui.is_item_hovered(imgui.HoveredFlags_.allow_when_disabled):
        with tooltip():
            imgui.push_text_wrap_pos(300.0)
            imgui.text_unformatted(with_own_keys(words))
            imgui.pop_text_wrap_pos()


@contextmanager
def tooltip() -> Iterator[None]:
    imgui.push_style_var(imgui.StyleVar_.window_padding, (10, 8))
    imgui.push_style_var(imgui.StyleVar_.window_rounding, 6.0)
    imgui.begin_tooltip()
    imgui.pop_style_var(2)
    try:
        with font(theme.SMALL):
            yield
    finally:
        imgui.end_tooltip()


def button(
    label: str,
    help: str | None = None,
    size: tuple[float, float] = (0.0, 0.0),
    style: str = "plain",
    enabled: bool = True,
) -> bool:
    """`style` is "plain", "flat" (no face), "on" (a chosen one of several) or "main"."""
    looks: dict[str, dict[str, theme.Color]] = {
        "flat": {"button": theme.CLEAR},
        "on": {"button": theme.RAISED, "text": theme.SUN},
        "main": {
            "button": theme.SUN,
            "button_hovered": (255, 196, 84),
            "button_active": (255, 210, 120),
            "text": theme.DESK,
        },
    }
    if style == "main" and not enabled:
        style = "plain"
    imgui.begin_disabled(not enabled)
    with colors(**looks.get(style, {})):
        pressed = imgui.button(label, size)
    imgui.end_disabled()
    tip(help)
    return pressed


def button_size(count: int) -> tuple[float, float]:
    """The size of one of so many buttons in a row."""
    return (imgui.get_content_region_avail().x + 8.0) / count - 8.0, 0.0


def labelled(label: str, help: str | None = None) -> str:
    """Put a label before the next control, and give that control's id."""
    left = LABEL_WIDTH + imgui.get_style().window_padding.x
    pen, room = pen_here(), left - imgui.get_cursor_pos_x()
    imgui.dummy((room, imgui.get_frame_height()))
    words, size = _fitted(label, room - 5.0)
    pen.text((0, imgui.get_frame_height() / 2), words, theme.SOFT, size, (0, 0.5))
    tip(help)
    imgui.same_line(0.0, 0.0)
    imgui.set_next_item_width(-1.0)
    return f"##{label}"


@lru_cache(maxsize=1024)
def _fitted(label: str, room: float) -> tuple[str, float]:
    """A long label is set smaller before it is cut."""
    sizes = (theme.BODY, theme.SMALL)
    size = next((size for size in sizes if text_width(label, size) <= room), theme.TINY)
    return shortened(label, room, size), size


@contextmanager
def dropdown(name: str, shown: str) -> Iterator[bool]:
    """It yields whether its list is open."""
    width, middle = imgui.calc_item_width(), imgui.get_frame_height() / 2
    pen, flags = pen_here(), imgui.ComboFlags_.no_arrow_button | imgui.ComboFlags_.height_large
    fitted = shortened(shown, width - 32, theme.BODY)
    opened = imgui.begin_combo(name, fitted, flags)
    if not opened and fitted != shown:
        tip(shown)
    try:
        yield opened
    finally:
        if opened:
            imgui.end_combo()
    x = width - 13
    pen.line([(x - 4, middle - 2), (x, middle + 2), (x + 4, middle - 2)], theme.SOFT, 1.5)


def choice(name: str, value: Any, options: Sequence[Any], labels: Sequence[str] = ()) -> Any:
    """A list to choose from. It gives `value` until another option is chosen."""
    labels = labels or [str(option) for option in options]
    with dropdown(name, labels[options.index(value)] if value in options else str(value)) as opened:
        for option, label in zip(options, labels, strict=True) if opened else ():
            if imgui.selectable(label, option == value)[0]:
                value = option
    return value


def entry(name: str, value: str, hint: str = "") -> str | None:
    """A line of text. It gives what was typed once the user leaves it, and else None."""
    key = imgui.get_id(name)
    flags = imgui.InputTextFlags_.auto_select_all
    changed, typed = imgui.input_text_with_hint(name, hint, _drafts.get(key, value), flags)
    if changed:
        _drafts[key] = typed
    if imgui.is_item_active():
        return None
    typed = _drafts.pop(key, value).strip()
    return typed if typed != value.strip() else None


def search(hint: str) -> str:
    """A field at the top of an open list, which has the keys at once."""
    key = imgui.get_id("##search")
    if imgui.is_window_appearing():
        _drafts[key] = ""
        imgui.set_keyboard_focus_here()
    imgui.set_next_item_width(300.0)
    _drafts[key] = imgui.input_text_with_hint("##search", hint, _drafts.get(key, ""))[1]
    return _drafts[key]


def spaced(name: str) -> str:
    """The CEC lists write every space and sign as an underscore."""
    return " ".join(name.replace("_", " ").split())


@contextmanager
def tight() -> Iterator[None]:
    """For narrow controls."""
    imgui.push_style_var_x(imgui.StyleVar_.frame_padding, 5.0)
    try:
        yield
    finally:
        imgui.pop_style_var()


def small(label: str, help: str, style: str = "plain") -> bool:
    """A button for one icon."""
    with tight():
        return button(label, help, (SMALL_BUTTON, 0.0), style)


def buttons(labels: Sequence[str], width: float = 0.0) -> int | None:
    """In as many rows as they need. It gives the one that was pressed."""
    pressed, used, room = None, 0.0, width or imgui.get_content_region_avail().x
    with font(theme.SMALL):
        for index, label in enumerate(labels):
            wide = text_width(label.partition("##")[0], theme.SMALL) + 24.0
            if used and used + wide <= room:
                imgui.same_line(0.0, 6.0)
            used = wide if used + wide > room else used + wide
            pressed = index if button(label) else pressed
    return pressed


def fold(name: str, title: str, detail: str, opened: bool, soft: bool, with_button: bool) -> bool:
    """The head of what can be folded away. It says whether it was clicked."""
    pen, height = pen_here(), imgui.get_frame_height() - 2.0 * (not with_button)
    width = pen.width - (SMALL_BUTTON + 2.0) * with_button
    clicked = imgui.invisible_button(f"{name}##fold", (width, height))
    if imgui.is_item_hovered():
        pen.box((-4, 0), (width + 4, height), theme.FIELD, 5.0)
    arrow = [(-4, -2), (0, 2), (4, -2)] if opened else [(-2, -4), (2, 0), (-2, 4)]
    pen.line([(x + 4, y + height / 2) for x, y in arrow], theme.SOFT, 1.5)
    color = theme.SOFT if soft else theme.TEXT
    pen.text((16, height / 2), title, color, theme.BODY, (0, 0.5), not soft)
    pen.text((width - 6, height / 2), detail, theme.SOFT, anchor=(1, 0.5))
    return clicked


def fold_button(name: str, action: str) -> bool:
    """After a fold's head: "add" or "remove"."""
    imgui.same_line(0.0, 2.0)
    icon = icons.ICON_FA_PLUS if action == "add" else icons.ICON_FA_TRASH_CAN
    with colors(text=theme.SOFT):
        return small(f"{icon}##{name}", action.title(), "flat")


def number(label: str, value: float, least: float, most: float, help: str | None = None) -> Any:
    """A labelled field that keeps to a range, and to whole numbers if `value` is an int."""
    typed = entry(labelled(label, help), f"{value:.10g}")
    if typed is None or not isinstance(given := scalar(typed), int | float) or given != given:
        return value
    return type(value)(min(max(given, least), most))


def row(name: str, label: str, detail: str, chosen: bool, color: theme.Color | None = None) -> bool:
    """An entry of a list. It says whether it was clicked."""
    pen = pen_here()
    clicked = imgui.invisible_button(f"{name}##{label}", (pen.width, 22.0))
    if chosen or imgui.is_item_hovered():
        pen.box((0, -2), (pen.width, 26), theme.RAISED if chosen else theme.FIELD, 5.0)
    if color:
        pen.dot((13, 11), 4.5, color)
    right = pen.width - 16 - pen.text((pen.width - 8, 4), detail, theme.SOFT, anchor=(1, 0))
    left = 25 if color else 9
    pen.text((left, 3), shortened(label, right - left, theme.BODY), size=theme.BODY)
    return clicked


def duration(seconds: float) -> str:
    size, unit = next(
        each for each in ((3600, "h"), (60, "min"), (1, "s")) if max(seconds, 1) >= each[0]
    )
    return f"{seconds / size:.3g} {unit}"
