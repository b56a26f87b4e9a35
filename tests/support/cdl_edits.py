"""Random edits of a CDL template, and the comparison of our reading with what ncgen builds."""

# ruff: noqa: SIM905 (long lists of words are easier to read as text)

import re
import subprocess

import numpy as np
from snowcheck.header.model import same
from snowcheck.reading.cdl.header import parse_cdl
from snowcheck.reading.cdl.syntax import decode
from snowcheck.reading.netcdf import opened

FORMATS = [
    *["classic", "nc3", "1", "64-bit offset", "64-bit-offset", "nc6", "2", "cdf5", "64-bit data"],
    *["netCDF-4", "nc4", "3", "netCDF4", "hdf5", "enhanced", "netcdf-4", "netcdf4", "NETCDF4"],
    *["netCDF-4 classic model", "nc7", "4", "netCDF4_classic", "hdf5-nc3", "netCDF-4 ", "", "nc5"],
]
TYPES = """char byte ubyte short ushort int uint int64 uint64 float double string real long integer
ulong uinteger Float INT int32 half""".split()
NAMES = r"""extra note a.b a-b a+b a@b _a \1a 1a a\ b a\  a\.b a\:b a/b /a é ب é data types long
real string nan NaN Inf e5 E1f nil unlimited netcdf enum struct NAME CLASS _Netcdf4Dimid _ time nv
lat _FillValue _Format _Storage comment""".replace(r"\ ", r"\~").split()
NUMBERS = r"""0 1 -1 +1 2 7 017 09 -0 100 127 128 255 256 -129 32768 65535 70000 3000000000
5000000000 -5000000000 9223372036854775808 18446744073709551615 99999999999999999999 1b -1b 200b
300B 1ub 255UB 256ub -1ub 1bu 1s -5S 65535s 1us 65535US 1su 1l 1L 1u 4000000000U 1ul 1ll -1LL 1ull
18446744073709551615ULL 1f 1d 1. .5 -.5 1.5 -1.5 0.1 0.1f -2.5F 1.d 1.L 1e3 1E-3 1e3f 1e40f 1e400
1.e 300. 3e9 1e19 NaN nan NaNf NAN -NaN Infinity -Infinity Infinityf -Inff Inf inf DoubleInf 0x10
0xFF 0x0100 0x1 0x10s 'a' '\n' '\101' '\377' '\x41' '\0' '\'' 'ab' _ NIL {1} "1" "-3" "010" "1.5"
"200" "70000" "1e2" """.split()
TEXTS = [
    *r'"a" "" "a\tb" "a\"b" "a\\" "\101" "\0" "a\000b" "\000" "\x41" "\q" "\?" "\400"'.split(),
    *['"two words"', '"0.1°"', '"line\nbreak"', '"a\\\nb"', '"// no comment"', '"\udce9"', "'a'"],
]
SWITCHES = ['"true"', '"false"', '"yes"', '"True"', '"1"', "1", "0", "2", "true"]
SPECIAL = {
    "_DeflateLevel": ["0", "1", "9", "10", "15", "-1", '"4"', "4.", "4s", "4L", "4LL", "4, 4"],
    "_Shuffle": SWITCHES,
    "_Fletcher32": SWITCHES,
    "_NoFill": SWITCHES,
    "_IsNetcdf4": SWITCHES,
    "_Storage": ['"chunked"', '"contiguous"', '"compact"', '"Chunked"', "1"],
    "_Endianness": ['"little"', '"big"', '"native"'],
    "_ChunkSizes": ["1", "2", "512", "0", "1, 2", "1, 90, 180", "2, 90, 180", "1, 9000, 9", '"1"'],
    "_Filter": ['"1,5"', '"1,0"', '"1"', '"1,15"', '"2|1,3"', '"3"', '"2,1"', '"307,9"', '"x"'],
    "_Codecs": ['"[]"', '""'],
    "_NCProperties": ['"version=2"', "2"],
    "_SuperblockVersion": ["2", '"2"'],
    "_QuantizeGranularBitRoundNumberOfSignificantDigits": ["3", "0", "30", '"3"'],
    "_QuantizeBitGroomNumberOfSignificantDigits": ["3"],
    "_QuantizeBitRoundNumberOfSignificantDigits": ["3"],
}
LENGTHS = "1 2 3 0 UNLIMITED unlimited Unlimited 02 2L 2s 2U 2LL 2ULL 2. -2 +2 5000000000".split()
SHAPES = ["", "", "(nv)", "(nv)", "(time)", "(time, nv)", "(nv, time)", "(nv, nv)", "(/nv)", "()"]
OWN_TYPES = [
    ("byte enum t {a = 1, b = 2} ;", ["a", "b", "c", "1", "_"]),
    ("int enum t {a = 1, a = 2} ;", ["a"]),
    ("float enum t {a = 1} ;", ["a"]),
    ("compound t {int a ; float b, c(2) ;} ;", ["{1, 2, {3, 4}}", "{1}", "1", "{1, 2, 3}"]),
    ("int(*) t ;", ["{1, 2}", "{}", "1", '{"a"}']),
    ("opaque(2) t ;", ["0x0102", "0x01", "1"]),
]
GROUPS = [
    "group: g { }",
    "group: g { variables: int a(nv) ; a:_DeflateLevel = 1 ; data: a = 1, 2 ; }",
    "group: g { dimensions: nv = 3 ; variables: int a(nv), b(/nv) ; :note = 1 ; } :late = 1 ;",
    "group: g { variables: int a(missing) ; }",
    "group: g { variables: int a ; a:_DeflateLevel = 1 ; }",
    "group: g { variables: lat:note = 1 ; }",
    "group: g { } group: g { }",
    "group: lat { }",
    "group: nv { }",
]
PIECES = [*";,:=(){}\"'\\/ \t\n\r\f\v\0\x1a\xa0#", "//", "/* a */", "/* a **/", "/*", "\ufeff"]


def variables_of(text):
    return re.findall(r"^\t\w+ (\w+)[( ]", text, re.MULTILINE) or ["lat"]


def declare(text, statement):
    return text.replace("// global attributes:", f"{statement}\n// global attributes:", 1)


def append(text, statement):
    before, _, after = text.rpartition("}")
    return f"{before}{statement}\n}}{after}"


def give(text, name, values):
    if "data:\n" not in text:
        text = append(text, "data:")
    return append(text, f"{name} = {values} ;")


def replace_one(random, text, pattern, replacement):
    """`replacement` is a function of the matched text."""
    matches = list(re.finditer(pattern, text, re.MULTILINE))
    if not matches:
        return text
    match = random.choice(matches)
    return text[: match.start()] + replacement(match[0]) + text[match.end() :]


def some_values(random):
    choices = random.choice([NUMBERS, NUMBERS, TEXTS])
    return ", ".join(random.choices(choices, k=random.choice([0, 1, 1, 1, 1, 2, 2, 3])))


def some_name(random):
    return random.choice(NAMES).replace("~", " ")


def change_format(random, text):
    if random.random() < 0.2:
        return re.sub(r".*:_(Format|ChunkSizes|DeflateLevel|Shuffle).*\n", "", text)
    if random.random() < 0.5:
        text = re.sub(r".*:_(ChunkSizes|DeflateLevel|Shuffle).*\n", "", text)
    return text.replace('"netCDF-4"', f'"{random.choice(FORMATS)}"')


def add_special_attribute(random, text):
    name = random.choice(list(SPECIAL))
    owner = random.choice(["", *variables_of(text)])
    return declare(text, f"{owner}:{name} = {random.choice(SPECIAL[name])} ;")


def add_attribute(random, text):
    kind = random.choice(["", random.choice(TYPES)])
    owner = random.choice(["", *variables_of(text)])
    name = random.choice(["note", "note", some_name(random)])
    return declare(text, f"{kind} {owner}:{name} = {some_values(random)} ;")


def add_variable(random, text):
    name = random.choice(["extra", "extra", "extra", some_name(random)])
    text = declare(text, f"\t{random.choice(TYPES)} {name}{random.choice(SHAPES)} ;")
    text = declare(text, f'{name}:long_name = "extra" ;')
    if random.random() < 0.3:
        text = declare(text, f"{name}:_FillValue = {some_values(random)} ;")
    if random.random() < 0.3:
        special = random.choice(list(SPECIAL))
        text = declare(text, f"{name}:{special} = {random.choice(SPECIAL[special])} ;")
    if random.random() < 0.7:
        text = give(text, name, some_values(random))
    return text


def add_own_type(random, text):
    definition, values = random.choice(OWN_TYPES)
    text = text.replace("dimensions:", f"types: {definition}\ndimensions:", 1)
    if random.random() < 0.5:
        return declare(text, f"t :own = {random.choice(values)} ;")
    text = declare(text, 't own ; own:long_name = "own" ;')
    return give(text, "own", random.choice(values))


def add_group(random, text):
    return append(text, random.choice(GROUPS))


def add_values(random, text):
    names = variables_of(text)
    if "lat = 720" not in text:  # ncgen takes minutes to fill a larger map
        names = [name for name in names if f" {name}(time, lat, lon)" not in text]
    return give(text, random.choice(names), some_values(random))


def add_dimension(random, text):
    statement = f"{some_name(random)} = {random.choice(LENGTHS)} ;"
    return text.replace("variables:", f"{statement}\nvariables:", 1)


def change_length(random, text):
    lengths = r"(?<=^\ttime = )1|(?<=nv = )2"
    return replace_one(random, text, lengths, lambda _: random.choice(LENGTHS))


def change_type(random, text):
    return replace_one(random, text, r"^\t\w+(?= \w)", lambda _: f"\t{random.choice(TYPES)}")


def change_suffix(random, text):
    suffix = random.choice(["", "b", "UB", "s", "US", "L", "LL", "U", ".", ".f", "f", "e0"])
    return replace_one(random, text, r"(?<=\d)[a-zA-Z]*(?= ;|, -?\d)", lambda _: suffix)


def change_case(random, text):
    words = r"netcdf|dimensions:|variables:|data:|_[A-Z]\w+|^\t\w+ |\"true\""
    return replace_one(random, text, words, random.choice([str.upper, str.lower, str.title]))


def move_or_repeat_line(random, text):
    lines = text.split("\n")
    at = random.randrange(len(lines))
    line = lines[at]
    if random.random() < 0.6:
        del lines[at]
    lines.insert(random.randrange(len(lines) + 1), line)
    return "\n".join(lines)


def insert_piece(random, text):
    return replace_one(random, text, r"^|$| |\b", lambda found: found + random.choice(PIECES))


def change_line_ends(random, text):
    return text.replace("\n", random.choice(["\r\n", "\r\n", "\r", "\n\n"]))


EDITS = [
    *[add_attribute, add_variable, add_special_attribute] * 3,
    *[change_format, add_own_type, add_group, add_values, add_dimension, change_length],
    *[change_type, change_suffix, change_case, move_or_repeat_line, insert_piece, change_line_ends],
]


def edited_template(random, template):
    """The bytes of the template after one or two edits."""
    text = template
    for edit in random.choices(EDITS, k=random.choice([1, 1, 2])):
        text = edit(random, text)
    encoding = random.choices(["utf-8", "utf-8-sig", "utf-16", "latin-1"], [40, 2, 1, 1])[0]
    if encoding.startswith("utf-8"):
        return text.encode(encoding, "surrogateescape")
    return text.encode(encoding, "replace")


def build(cdl, target, *flags):
    """What ncgen complains of. It is empty if ncgen built the file."""
    target.unlink(missing_ok=True)
    done = subprocess.run(["ncgen", *flags, "-o", target, cdl], capture_output=True, timeout=60)
    if done.returncode or not target.exists():
        return f"status {done.returncode}: {done.stderr!r}"
    return done.stderr.decode(errors="replace")


def differences(cdl_path, built_path):
    """Where our reading of the text differs from the file that ncgen built."""
    cdl = parse_cdl(decode(cdl_path.read_bytes()))
    ours = cdl.header
    with opened(str(built_path)) as reader:
        built = reader.header
        found = _differences_in_values(cdl, reader.dataset)
        unwritten = {name for name, size in built.dimensions.items() if size == 0}
    for part in ("data_model", "groups", "strings", "with_nul"):
        if getattr(ours, part) != getattr(built, part):
            found.append(f"{part}: {getattr(ours, part)} != {getattr(built, part)}")
    # An unlimited dimension without values is judged with the one step that a run will write.
    if dict(ours.dimensions) != {**built.dimensions, **dict.fromkeys(unwritten, 1)}:
        found.append(f"dimensions: {ours.dimensions} != {built.dimensions}")
    for name, variable in built.variables.items():
        found += _differences_in_variable(ours.variables[name], variable)
    if ours.variables.keys() - built.variables.keys() - _of_own_types(ours):
        return [*found, "variables are missing"]
    for owner, attributes in built.owners():
        for name in attributes.keys() | dict(ours.owners())[owner].keys():
            value = ours.get(owner, name)
            is_of_own_type = isinstance(value, tuple) and not value
            if not is_of_own_type and not same(value, attributes.get(name)):
                found.append(f"{owner}:{name}: {value!r} != {attributes.get(name)!r}")
    return found


def _of_own_types(header):
    """netCDF4 does not show all of these."""
    return {name for name, found in header.variables.items() if found.type in ("vlen", "compound")}


def _differences_in_variable(ours, built):
    parts = ["type", "dimensions", "compressed"]
    if ours.chunks:
        parts.append("chunks")
    return [
        f"{part} of {ours.name}: {getattr(ours, part)} != {getattr(built, part)}"
        for part in parts
        if getattr(ours, part) != getattr(built, part)
    ]


def _differences_in_values(cdl, dataset):
    found = []
    dataset.set_auto_maskandscale(False)
    for name, values in cdl.values.items():
        corner = tuple(slice(0, min(size, 10)) for size in values.shape)
        ours = values.read(corner).pixels()
        built = np.asarray(dataset[name][corner or ...])
        if not np.array_equal(ours.ravel(), built.ravel(), equal_nan=True):
            found.append(f"values of {name}: {ours.flat[:4]} != {built.flat[:4]}")
    return found
