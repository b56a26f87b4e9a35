"""The tuned path against the plain one, and both against a plain count."""

import zlib
from dataclasses import replace

import h5py
import netCDF4
import numpy as np
import pytest
import snowcheck
from hypothesis import given, settings
from hypothesis import strategies as st
from products import COARSE, painted, product, world
from snowcheck.pixels import scan as scanning
from snowcheck.pixels.sharing import Cores
from snowcheck.pixels.statistics import Coding
from snowcheck.reading.chunks import ChunkSource
from snowcheck.reading.netcdf import PlainSource, borrowed, opened


def both_paths(path, codings, cores=1):
    with opened(str(path)) as reader:
        kinds = {type(reader.source(reader.header.variables[coding.name])) for coding in codings}
        tuned = scanning.scan(reader, codings, Cores(cores))
    with netCDF4.Dataset(path) as dataset, borrowed(dataset) as reader:
        assert tuned == scanning.scan(reader, codings)
    return tuned.layers, kinds


def random_map(rng, shape, palette, dtype):
    """Noise, blobs or one value, so that every short cut is taken and refused."""
    grain = rng.choice([1, 7, 1000])
    coarse = rng.choice(rng.choice(palette, rng.integers(1, 7)), (shape[0], *(-(-n // grain) for n in shape[1:])))
    pixels = coarse[:, np.arange(shape[1]) // grain][:, :, np.arange(shape[2]) // grain].astype(dtype)
    pixels.flat[rng.integers(pixels.size)] = rng.choice(palette)
    return pixels


def expect(statistics, pixels, coding):
    measured = (pixels >= coding.low) & (pixels <= coding.high)
    others = dict(zip(*(a.tolist() for a in np.unique(pixels[~measured], return_counts=True)), strict=True))
    known = {*coding.masks, *coding.fills}
    assert statistics.measured == measured.sum()
    assert statistics.extremes == ((pixels[measured].min(), pixels[measured].max()) if measured.any() else None)
    assert statistics.codes == {value: n for value, n in others.items() if value in known}
    assert {value: (pixel_set.count, pixel_set.first) for value, pixel_set in statistics.strays.items()} == {
        value: (n, tuple(np.argwhere(pixels == value)[0])) for value, n in others.items() if value not in known
    }
    if coding.low_is_flag:
        above = pixels[measured & (pixels > coding.low)]
        assert (statistics.at_low, statistics.above_low) == (
            (pixels == coding.low).sum(),
            above.min() if above.size else None,
        )
    return measured | np.isin(pixels, list(known))


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_both_paths_agree_with_a_plain_count(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    path = tmp_path_factory.mktemp("maps") / "maps.nc"
    shape = (rng.choice([1, 1, 2]), *rng.integers(1, 90, 2))
    dtype = np.dtype(rng.choice(["u1", "i1", "u2", "i2", "i4", "i4", "u4", "i8", "f4"]))
    wide, signed = dtype.itemsize > 1, dtype.kind != "u"
    high = int(rng.choice([500, 9000])) if wide else 100
    masks = (-30, -1) if signed else (high + 105, high + 110)
    fill = int(rng.choice([99900, -999] if dtype == "i4" else [-99 if signed else 9999 if wide else 255]))
    low = int(rng.choice([0, 0, 0, 1]))
    palette = [
        low,
        low + 1,
        17,
        high // 2,
        high - 1,
        high,
        high + 1,
        *masks,
        fill,
        *([65536 + 7] * (dtype.itemsize > 2)),
    ]
    codings = [
        Coding("a", low, high, masks, (fill,), low_is_flag=bool(rng.integers(2)), uncertainty="b", is_main_layer=True),
        Coding("b", low, high // int(rng.integers(1, 3)), masks, (fill,)),
        Coding("c", low, high, (), (fill,)),
    ]
    maps = {name: random_map(rng, shape, palette, dtype) for name in "ab"}
    maps["b"] = (
        maps["b"] if rng.integers(2) else np.where((maps["a"] > low) & (maps["a"] <= high), 17, maps["a"]).astype(dtype)
    )
    maps["c"] = random_map(rng, shape, palette if rng.integers(2) else [*palette[:6], 255 * wide + 1, fill], dtype)
    chunks = [rng.integers(min(n, 4), n + 1) for n in shape]
    with netCDF4.Dataset(path, "w") as dataset:
        for name, size in zip(("time", "lat", "lon"), shape, strict=True):
            dataset.createDimension(name, size)
        for name, pixels in maps.items():
            own_chunks = chunks if rng.integers(4) else [rng.integers(min(n, 4), n + 1) for n in shape]
            order = rng.choice(["little", "big"])
            filters = {key: bool(rng.integers(odds)) for key, odds in (("zlib", 5), ("shuffle", 4), ("fletcher32", 2))}
            variable = dataset.createVariable(
                name,
                dtype.newbyteorder(order),
                ("time", "lat", "lon"),
                fill_value=fill,
                chunksizes=own_chunks,
                endian=order,
                **filters,
            )
            written = shape[1] if rng.integers(3) else rng.integers(shape[1])
            pixels[:, written:] = fill
            variable[:, :written] = pixels[:, :written]
    with pytest.MonkeyPatch.context() as patch:  # so that small maps are cut up and shared like large ones
        patch.setattr(scanning, "STRIP_PIXELS", int(rng.choice([50, 700, 10**6])))
        patch.setattr(scanning, "TILE_PIXELS", int(rng.choice([1, 1, 2000])))
        patch.setattr(scanning, "PIXELS_PER_CORE", 1)
        layers, kinds = both_paths(path, codings, int(rng.integers(1, 4)))
    assert kinds == {ChunkSource}
    defined = {coding.name: expect(layers[coding.name], maps[coding.name], coding) for coding in codings}
    differ = (
        (maps["a"] != maps["b"]) & (np.isin(maps["a"], masks) | np.isin(maps["b"], masks)) & defined["a"] & defined["b"]
    )
    pixel_set = layers["a"].mismatched
    assert (pixel_set and (pixel_set.count, pixel_set.first)) == (
        (differ.sum(), tuple(np.argwhere(differ)[0])) if differ.any() else None
    )


SWE_CODING = Coding("swe", 0, 500, (-30, -20, -10, -1), (-32767,), is_main_layer=True)


def test_digests_depend_on_the_map_alone(tmp_path):
    def digests(spec):
        statistics = both_paths(spec.write(tmp_path), [SWE_CODING])[0]["swe"]
        return statistics.digest, statistics.mask_digests

    usual = digests(painted())
    for storage in ({"contiguous": True}, {"zlib": True, "chunksizes": (1, 333, 77)}, {"compression": "zstd"}):
        spec = painted()
        spec["swe"].storage = storage
        assert digests(spec) == usual
    assert digests(painted().retype("swe", "i4")) == usual
    north_first = painted(change=np.flipud)
    north_first["lat"].values = north_first["lat"].values[::-1]
    assert digests(north_first) == usual
    one_more = painted()
    one_more["swe"].values[0, 600, 1120] += 1
    assert digests(one_more)[0] != usual[0] and digests(one_more)[1] == usual[1]


def test_digests_tell_maps_of_floats_apart(tmp_path):
    spec = product(COARSE).retype("swe", "f4")
    digests = {
        both_paths(spec.paint(*world(spec, day)).write(tmp_path), [SWE_CODING])[0]["swe"].digest for day in (0, 1)
    }
    assert len(digests) == 2


def test_other_filters_take_the_plain_path(tmp_path):
    spec = painted()
    spec["swe"].storage = {"compression": "zstd"}
    assert both_paths(spec.write(tmp_path), [SWE_CODING])[1] == {PlainSource}


def test_several_threads_find_the_same(tmp_path, monkeypatch):
    spec = painted().retype("swe", "f4")
    spec["swe"].values = spec["swe"].values.astype("f4")
    spec["swe"].values[0, ::100, 5] = np.nan
    monkeypatch.setattr(scanning, "PIXELS_PER_CORE", 1)
    monkeypatch.setattr(scanning, "TILE_PIXELS", 1)
    (pixel_set,) = both_paths(spec.write(tmp_path), [SWE_CODING], cores=3)[0]["swe"].strays.values()
    assert (pixel_set.count, pixel_set.first) == (8, (0, 0, 5))


def test_noise_is_counted_in_full_though_not_every_value_is_listed(tmp_path):
    spec = painted()
    spec["swe"].values[0, 600:700] = np.arange(1000, 1000 + 14400).reshape(10, 1440).repeat(10, 0)
    (finding,) = snowcheck.check(spec.write(tmp_path)).errors
    assert finding.count == 144_000 and "1000 x 10, 1001 x 10" in finding.message


def with_chunk(tmp_path, data, mask=0, corner=(0, 576, 1152), **storage):
    spec = painted()
    spec["swe"].storage |= storage
    path = spec.write(tmp_path)
    with h5py.File(path, "r+") as file:
        file["swe"].id.write_direct_chunk(corner, data(file["swe"].id.read_direct_chunk(corner)[1]), mask)
    return path


def test_a_chunk_that_skipped_a_filter(tmp_path):
    pixels = np.full((144, 144), 600, "<i2")
    for mask, data in ((0b11, pixels.tobytes()), (0b01, zlib.compress(pixels.tobytes()))):
        layers, _ = both_paths(with_chunk(tmp_path, lambda _, data=data: data, mask), [SWE_CODING])
        assert layers["swe"].strays[600].count == 144 * 144


def test_the_padding_of_an_edge_chunk_is_not_pixels(tmp_path):
    padded = np.full((500, 1000), 600, "<i2")
    padded[:220, :440] = 5
    path = with_chunk(
        tmp_path,
        lambda _: zlib.compress(padded.tobytes()),
        corner=(0, 500, 1000),
        chunksizes=(1, 500, 1000),
        shuffle=False,
    )
    assert both_paths(path, [SWE_CODING])[0]["swe"].stray is None


def test_a_checksum_after_compression_as_h5py_orders_them(tmp_path):
    path = product(COARSE).write(tmp_path)
    with h5py.File(path, "r+") as file:
        layer = file.create_dataset(
            "odd",
            data=np.arange(720 * 1440, dtype="i2").reshape(720, 1440) % 7,
            compression="gzip",
            shuffle=True,
            fletcher32=True,
        )
        for axis, name in enumerate(("lat", "lon")):
            layer.dims[axis].attach_scale(file[name])
    layers, kinds = both_paths(path, [replace(SWE_CODING, name="odd")])
    assert (kinds, layers["odd"].damaged) == ({ChunkSource}, ())


def flip_a_byte(raw):
    return raw[:40] + bytes([raw[40] ^ 0x55]) + raw[41:]


@pytest.mark.parametrize(
    ("data", "storage", "cause"),
    [
        (flip_a_byte, {}, "corrupt"),
        (lambda raw: raw[:-9], {}, "corrupt"),
        (flip_a_byte, {"zlib": False, "fletcher32": True}, "checksum"),
        (lambda _: zlib.compress(bytes(100)), {}, "holds 100 bytes, not the declared 41,472"),
        (lambda _: zlib.compress(bytes(2**25)), {}, "inflates to more than 16,818,688 bytes, past the limit"),
    ],
)
def test_a_damaged_chunk_is_an_error_that_names_layer_and_region(tmp_path, monkeypatch, data, storage, cause):
    path = with_chunk(tmp_path, data, **storage)
    (finding,) = snowcheck.check(path, ignore="pixels").errors
    assert (finding.rule, finding.variable, finding.count) == ("pixels.damaged", "swe", 144 * 144)
    assert cause in finding.message
    assert "from lat 54.125, lon 108.125 (index 0, 576, 1152) to lat 89.875, lon 143.875" in finding.message
    if "bytes" not in cause:  # HDF5 itself takes a chunk of the wrong size without a word
        with netCDF4.Dataset(path) as dataset:
            assert [(f.rule, f.count) for f in snowcheck.check(dataset).errors] == [(finding.rule, finding.count)]
    assert snowcheck.check(path, header_only=True).ok


@pytest.mark.parametrize(("offset", "cause"), [(26, "past"), (58, "index of its chunks is corrupt")])
def test_a_damaged_index_does_not_pass_where_readers_would_miss_the_chunk(tmp_path, offset, cause):
    path = product(COARSE).write(tmp_path)
    data = bytearray(path.read_bytes())
    data[data.index(b"TREE") + offset] = 0x7F  # the size, or the key, of the only chunk
    path.write_bytes(data)
    (finding,) = snowcheck.check(path).errors
    assert finding.rule == "pixels.damaged" and cause in finding.message


def test_chunks_never_written_without_filling_are_not_taken_for_fill(tmp_path):
    spec = product(COARSE)
    spec["swe"].attrs["_FillValue"] = [False]
    assert "never written" in snowcheck.check(spec.write(tmp_path), select="pixels").errors[0].message


def test_measurements_are_counted_where_a_layer_and_its_uncertainty_have_the_same_noise(tmp_path):
    spec = painted()
    for name in ("swe", "swe_std"):
        spec[name].values[0, 600, :300] = np.arange(-1000, -700)
        spec[name].storage = {"zlib": True, "chunksizes": (1, 720, 1440)}
    codings = [
        replace(SWE_CODING, uncertainty="swe_std"),
        replace(SWE_CODING, name="swe_std", high=250, is_main_layer=False),
    ]
    layers, _ = both_paths(spec.write(tmp_path), codings)
    uncertainty = spec["swe_std"].values
    assert layers["swe_std"].measured == np.count_nonzero((uncertainty >= 0) & (uncertainty <= 250))


def write_layers(path, maps, **storage):
    with netCDF4.Dataset(path, "w") as dataset:
        for name, size in zip(("lat", "lon"), next(iter(maps.values())).shape, strict=True):
            dataset.createDimension(name, size)
        for name, pixels in maps.items():
            variable = dataset.createVariable(name, pixels.dtype, ("lat", "lon"), fill_value=False, **storage)
            variable[:] = pixels
    return path


@pytest.mark.parametrize("fill", [99900, -999, 9999, 65536 + 17, -100000])
@pytest.mark.parametrize("byte", [2, 3])
@pytest.mark.parametrize("is_like_fill", [False, True])
def test_a_value_that_is_wrong_only_in_an_upper_byte_is_a_stray(tmp_path, fill, byte, is_like_fill):
    pixels = np.array([[fill, 17, 300, 7500], [fill, fill, 1, 2]], "i4")
    pixels[1, 3] = [300, fill][is_like_fill] ^ (1 << 8 * byte)
    coding = Coding("angle", 0, 7500, (), (fill,))
    layers, _ = both_paths(write_layers(tmp_path / "a.nc", {"angle": pixels}, zlib=True), [coding])
    expect(layers["angle"], pixels, coding)


PAIR = [Coding("a", 0, 100, (205,), uncertainty="b", is_main_layer=True), Coding("b", 0, 100, (205,))]


def test_chunks_of_the_same_size_are_not_taken_for_the_same(tmp_path):
    main = np.array([[0, 205, 7, 0]] * 4, "u1")
    uncertainty = main.copy()
    uncertainty[3, 1] = 0  # only the second of the two chunks differs
    path = write_layers(tmp_path / "a.nc", {"a": main, "b": uncertainty}, chunksizes=(2, 4))
    with opened(str(path)) as reader:
        one, other = (reader.source(variable) for variable in reader.header.variables.values())
        assert one.stores_the_same(other, (slice(0, 2), slice(0, 4)))
        assert not one.stores_the_same(other, (slice(0, 4), slice(0, 4)))
    layers, _ = both_paths(path, PAIR)
    assert layers["a"].mismatched.first == (3, 1)


def test_the_same_bytes_of_another_type_are_other_pixels(tmp_path):
    main = np.array([[0, 205, 7, 0]] * 4, "u1")
    path = write_layers(tmp_path / "a.nc", {"a": main, "b": main.view("i1")}, zlib=True)
    assert list(both_paths(path, PAIR)[0]["b"].strays) == [205 - 256]


def test_the_same_damage_in_a_layer_and_its_uncertainty_is_found_in_both(tmp_path):
    main = np.zeros((4, 4), "u1")
    path = write_layers(tmp_path / "a.nc", {"a": main, "b": main}, zlib=True)
    with h5py.File(path, "r+") as file:
        for name in "ab":
            file[name].id.write_direct_chunk((0, 0), b"not compressed")
    with opened(str(path)) as reader:
        layers = scanning.scan(reader, PAIR).layers
    assert layers["a"].damaged and layers["b"].damaged
