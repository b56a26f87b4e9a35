"""Draws the picture of one day: its main layer, north up, with the date and a legend (PSD 3.2)."""

import io
from pathlib import Path, PurePath

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont, PngImagePlugin

from snowcheck.checks.expected import present_layers
from snowcheck.checks.subject import Subject
from snowcheck.common.drafts import WriteError, write_whole
from snowcheck.delivery.folder import mark_for, require_free
from snowcheck.header.model import Array, Variable
from snowcheck.pixels.strips import Frame
from snowcheck.profiles.model import Layer
from snowcheck.reading.patches import Readable, block_shape, regions

# In pixels of the picture.
_MAP_WIDTH = 1440
_MAP_HEIGHT = 720  # at most
_MARGIN = 16
_TITLE_HEIGHT = 48
_LINE_HEIGHT = 28
_SCALE_WIDTH = 480
_SWATCH = 18

# The picture has a palette, which makes it small. It starts with greys for the text, from black to
# white. Then come the shades of snow, and the colours of the classes.
_GREYS = 16
_SHADES = 48
_FIRST_CLASS = _GREYS + _SHADES
_WHITE = _GREYS - 1

_SNOW_COLOURS = ("#fffbd6", "#ffc266", "#f2617a", "#c400b4")  # from little to much
_NO_SNOW_COLOUR = "#5d7f4e"
_FILL_COLOUR = "#14181d"


def write_quicklook(subject: Subject, reader: Readable, folder: Path) -> Path | None:
    """Gives None if the file lacks the map. A waiver can let such a file pass."""
    layer = subject.product.main_layer
    variable = {own.name: variable for own, variable in present_layers(subject)}.get(layer.name)
    if variable is None or not {"lat", "lon"} <= set(variable.dimensions) or not variable.size:
        return None
    assert subject.name.day is not None, "only for the files of a series"
    name = PurePath(subject.name.text).stem + ".png"
    png = _draw(subject, _colour_numbers(layer, _sample(variable, reader)), name)
    path = folder / f"{subject.name.day.year:04}" / name
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(error.errno, f"cannot make {path.parent}: {error.strerror}") from error
    require_free(path)
    write_whole(path, [png])
    return path


def _sample(variable: Variable, reader: Readable) -> Array:
    """The stored value at the centre of each pixel of the picture. It reads a tile at a time."""
    frame = Frame.of(variable, reader.header)
    scale = min(_MAP_WIDTH / frame.width, _MAP_HEIGHT / frame.height)
    rows = _centres(frame.height, scale)
    if frame.north_first:  # Take the same latitudes as in a file that starts in the south.
        rows = frame.height - 1 - rows[::-1]
    columns = _centres(frame.width, scale)

    shape = [1] * len(variable.shape)  # Of several time steps, this is the first.
    shape[frame.row_axis], shape[frame.column_axis] = frame.height, frame.width
    source = reader.source(variable)
    values = np.empty((rows.size, columns.size), variable.dtype)
    for tile in regions(shape, block_shape(shape, variable.chunks)):
        tile_rows, tile_columns = tile[frame.row_axis], tile[frame.column_axis]
        top, bottom = rows.searchsorted((tile_rows.start, tile_rows.stop))
        left, right = columns.searchsorted((tile_columns.start, tile_columns.stop))
        patch = source.read(tile).as_map(*frame.map_axes)
        pixels = patch.pixels()
        if not patch.constant:
            pixels = pixels[rows[top:bottom] - tile_rows.start]
            pixels = pixels[:, columns[left:right] - tile_columns.start]
        values[top:bottom, left:right] = pixels
    return frame.north_up(values)


def _centres(pixel_count: int, scale: float) -> Array:
    count = max(1, round(pixel_count * scale))
    return (2 * np.arange(count) + 1) * pixel_count // (2 * count)


def _classes(layer: Layer) -> list[tuple[str, str]]:
    """The label and the colour of each class that is not an amount of snow."""
    classes = [("No value", _FILL_COLOUR), ("No snow", _NO_SNOW_COLOUR)]
    for code in layer.masks:
        classes.append((code.meaning.replace("_", " ").capitalize(), code.colour))
    return classes


def _colour_numbers(layer: Layer, values: Array) -> Array:
    """For each value, the position of its colour in the palette."""
    low, high = layer.measured
    numbers = np.full(values.shape, _FIRST_CLASS, "u1")
    numbers[values == low] = _FIRST_CLASS + 1
    for number, code in enumerate(layer.masks, _FIRST_CLASS + 2):
        numbers[values == code.value] = number
    has_snow = (values > low) & (values <= high)
    positions = _position_on_scale(layer, values[has_snow])
    numbers[has_snow] = _GREYS + np.minimum(positions * _SHADES, _SHADES - 1).astype("u1")
    return numbers


def _position_on_scale(layer: Layer, values: Array) -> Array:
    """From 0 to 1. Most snow is far below the highest amount, so amounts are spread by a root."""
    low, high = layer.measured
    fraction: Array = (values.astype("f4") - low) / max(1, high - low)
    if layer.units == "percent":
        return fraction
    return np.sqrt(fraction)


def _palette(layer: Layer) -> bytes:
    greys = np.linspace((0, 0, 0), (255, 255, 255), _GREYS)
    stops = np.array([ImageColor.getrgb(colour) for colour in _SNOW_COLOURS])
    steps = np.linspace(0, len(stops) - 1, _SHADES)
    shades = np.transpose([np.interp(steps, np.arange(len(stops)), part) for part in stops.T])
    classes = [ImageColor.getrgb(colour) for _, colour in _classes(layer)]
    return np.vstack([greys, shades, classes]).round().astype("u1").tobytes()


def _draw(subject: Subject, map_colours: Array, file_name: str) -> bytes:
    """The picture is drawn in greys, and each grey is then taken as a position in the palette."""
    layer = subject.product.main_layer
    map_bottom = _TITLE_HEIGHT + len(map_colours)
    swatches = _places_of_swatches(layer, top=map_bottom + _MARGIN)
    height = max(swatches[-1][1] + _LINE_HEIGHT, map_bottom + 3 * _LINE_HEIGHT) + _MARGIN
    picture = Image.new("L", (_MAP_WIDTH + 2 * _MARGIN, height), _WHITE)
    picture.paste(Image.fromarray(map_colours), (_MARGIN, _TITLE_HEIGHT))

    draw = ImageDraw.Draw(picture)
    assert subject.name.day is not None
    title = f"{subject.product.period.label(subject.name.day)}    {subject.profile.name}"
    draw.text((_MARGIN, _MARGIN // 2), title, fill=0, font=ImageFont.load_default(26))
    font = ImageFont.load_default(15)
    for number, ((label, _), (x, y)) in enumerate(zip(_classes(layer), swatches, strict=True)):
        draw.rectangle((x, y, x + _SWATCH, y + _SWATCH), fill=_FIRST_CLASS + number, outline=0)
        draw.text((x + _SWATCH + 6, y), label, fill=0, font=font)
    _draw_scale(draw, layer, top=map_bottom + _MARGIN)

    picture.putpalette(_palette(layer))
    texts = PngImagePlugin.PngInfo()
    texts.add_text("Software", mark_for(file_name))
    texts.add_text("Title", title)
    png = io.BytesIO()
    picture.save(png, "PNG", pnginfo=texts)
    return png.getvalue()


def _places_of_swatches(layer: Layer, top: int) -> list[tuple[int, int]]:
    """They stand in columns, to the right of the scale."""
    columns = 4
    left = _MARGIN + _SCALE_WIDTH + 4 * _MARGIN
    width = (_MAP_WIDTH - left) // columns
    rows_and_columns = [divmod(number, columns) for number in range(len(_classes(layer)))]
    return [(left + column * width, top + row * _LINE_HEIGHT) for row, column in rows_and_columns]


def _draw_scale(draw: ImageDraw.ImageDraw, layer: Layer, top: int) -> None:
    font = ImageFont.load_default(15)
    draw.text((_MARGIN, top), f"{layer.long_name} ({layer.units})", fill=0, font=font)
    top += _LINE_HEIGHT - 4
    bottom = top + _SWATCH
    width = _SCALE_WIDTH // _SHADES
    for shade in range(_SHADES):
        left = _MARGIN + shade * width
        draw.rectangle((left, top, left + width, bottom), fill=_GREYS + shade)
    low, high = layer.measured
    for share in (0, 0.1, 0.2, 0.4, 0.6, 0.8, 1):
        value = low + share * (high - low)
        x = _MARGIN + _SCALE_WIDTH * float(_position_on_scale(layer, np.array(value)))
        draw.line((x, bottom, x, bottom + 4), fill=0)
        label = f"{layer.unpack(value):g}"
        draw.text((x, bottom + 6), label, fill=0, font=font, anchor="ma")
