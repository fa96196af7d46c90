"""Colours, fonts and spacing."""

from functools import lru_cache
from importlib.resources import files

from imgui_bundle import imgui, implot

Color = tuple[int, int, int] | tuple[int, int, int, int]

DESK = (16, 22, 30)
PANEL = (24, 32, 42)
FIELD = (37, 48, 62)
RAISED = (50, 64, 81)
LINE = (44, 56, 71)
TEXT = (228, 234, 241)
SOFT = (145, 160, 177)
SUN = (245, 176, 48)
SKY = (104, 168, 235)
GOOD = (76, 200, 140)
BAD = (240, 106, 92)
WHITE = (255, 255, 255)
CARD = (16, 22, 30, 205)
CLEAR = (0, 0, 0, 0)

TINY, SMALL, BODY, LARGE, HUGE = 13.0, 14.0, 16.0, 19.0, 28.0

_FONTS = ("Roboto/Roboto-Regular.ttf", "Roboto/Roboto-Bold.ttf")
_ICONS = "Font_Awesome_6_Free-Solid-900.otf"
_COLORS: dict[Color, str] = {
    TEXT: "text input_text_cursor",
    SOFT: "text_disabled",
    PANEL: "window_bg title_bg title_bg_active",
    (30, 40, 52): "popup_bg",
    FIELD: "frame_bg button checkbox_selected_bg header_hovered",
    RAISED: "frame_bg_hovered frame_bg_active button_hovered header header_active scrollbar_grab",
    (66, 83, 104): "button_active scrollbar_grab_hovered scrollbar_grab_active",
    LINE: "border separator",
    SUN: "check_mark",
    (245, 176, 48, 90): "text_selected_bg slider_grab slider_grab_active",
    (8, 12, 18, 150): "modal_window_dim_bg",
    CLEAR: "child_bg scrollbar_bg nav_cursor",
}
_PLOT_COLORS: dict[Color, str] = {
    CLEAR: "frame_bg plot_bg plot_border axis_tick axis_bg_hovered axis_bg_active legend_border",
    (255, 255, 255, 18): "axis_grid",
    SOFT: "axis_text legend_text",
    CARD: "legend_bg",
}


def vector(color: Color) -> imgui.ImVec4:
    return imgui.ImVec4(*(channel / 255 for channel in (*color, 255)[:4]))


@lru_cache(maxsize=1024)
def packed(color: Color) -> int:
    red, green, blue, alpha = (int(channel) for channel in (*color, 255)[:4])
    return red | green << 8 | blue << 16 | alpha << 24


def font(bold: bool = False) -> imgui.ImFont:
    return imgui.get_io().fonts.fonts[bold]


def apply() -> None:
    """To a new ImGui context."""
    folder, atlas = files("imgui_bundle") / "assets" / "fonts", imgui.get_io().fonts
    icons = imgui.ImFontConfig()
    icons.merge_mode = True
    for name in _FONTS:
        atlas.add_font_from_file_ttf(str(folder / name), BODY)
        atlas.add_font_from_file_ttf(str(folder / _ICONS), BODY - 2, icons)
    style, plots = imgui.get_style(), implot.get_style()
    for color, names in _COLORS.items():
        for name in names.split():
            style.set_color_(getattr(imgui.Col_, name), vector(color))
    for color, names in _PLOT_COLORS.items():
        for name in names.split():
            plots.set_color_(getattr(implot.Col_, name), vector(color))
    style.font_size_base = BODY
    style.window_padding, style.frame_padding = imgui.ImVec2(14, 12), imgui.ImVec2(9, 5)
    style.item_spacing, style.item_inner_spacing = imgui.ImVec2(8, 7), imgui.ImVec2(6, 4)
    style.window_border_size = style.child_border_size = 0.0
    style.frame_rounding = style.grab_rounding = 5.0
    style.popup_rounding = style.child_rounding = 7.0
    style.scrollbar_size, style.grab_min_size, style.disabled_alpha = 10.0, 8.0, 0.4
    plots.plot_padding, plots.plot_border_size = imgui.ImVec2(2, 4), 0.0
    plots.plot_min_size, plots.minor_alpha = imgui.ImVec2(40, 30), 0.0
