"""What the PUG, the PSD and the released files say, written down apart from rules/.

A typo in a rule set shows as a difference from this table.
"""

from dataclasses import dataclass

AVHRR_CODES = (205, 206, 210, 215, 254)
EARLY_CODES = (205, 206, 210, 215, 252, 253, 254)
LATE_CODES = (205, 206, 210, 213, 215, 252, 253, 254)
SWE_CODES = (-30, -20, -10, -1, 0)
MEANINGS = {
    205: "Cloud",
    206: "Polar_Night_or_Night",
    210: "Water",
    213: "Salt_Lake",
    215: "Permanent_Snow_and_Ice",
    252: "Classification_failed",
    253: "Input_Data_Error",
    254: "No_Satellite_Acquisition",
    -30: "Glacier",
    -20: "Mountain",
    -10: "Water",
    -1: "no_data",
    0: "no_snow",
}


@dataclass(frozen=True)
class Release:
    platform: str
    sensor: str
    step: float
    codes: tuple
    geometry: str | None  # the type of satzen and scanline_time
    cf: str
    standards: str
    first: str
    last: str
    doi: str
    level: str = "L3C"


AVHRR_PLATFORMS = {
    "TIROSN": ("TIROS-N", "1979-01-01", "1980-01-30"),
    "NOAA6": ("NOAA-6", "1980-01-03", "1981-08-13"),
    "NOAA7": ("NOAA-7", "1981-08-24", "1985-01-31"),
    "NOAA8": ("NOAA-8", "1983-09-20", "1985-10-14"),
    "NOAA9": ("NOAA-9", "1985-02-25", "1988-11-07"),
    "NOAA10": ("NOAA-10", "1986-11-17", "1991-09-16"),
    "NOAA11": ("NOAA-11", "1988-11-08", "1994-10-07"),
    "NOAA12": ("NOAA-12", "1991-09-16", "1998-12-14"),
    "NOAA14": ("NOAA-14", "1995-01-20", "2002-10-07"),
    "NOAA16": ("NOAA-16", "2001-01-01", "2011-12-31"),
    "NOAA17": ("NOAA-17", "2002-07-10", "2010-02-28"),
    "NOAA18": ("NOAA-18", "2005-06-04", None),
    "NOAA19": ("NOAA-19", "2009-02-22", None),
    "METOPA": ("Metop-A", "2007-06-28", "2021-11-23"),
    "METOPB": ("Metop-B", "2013-01-01", None),
    "METOPC": ("Metop-C", "2019-07-03", "2020-12-31"),
}

# Product and version: the DOIs of SCFV and SCFG.
_DOIS = {
    "MODIS_TERRA 1.0": "ef8eb5ff84994f2ca416dbb2df7f72c7 3b3fd2daf3d34c1bb4a09efeaf3b8ea9",
    "MODIS_TERRA 2.0": "ebe625b6f77945a68bda0ab7c78dd76b 8847a05eeda646a29da58b42bdf2a87c",
    "MODIS_TERRA 3.0": "e955813b0e1a4eb7af971f923010b4a3 80567d38de3f4b038ee6e6e53ed1af8a",
    "MODIS_TERRA 4.0": "bc13bb02a958449aac139853c4638f32 375ffdb8f0a445e380b4b9548655f5f9",
    "SLSTR_S3 1.0": "f5dce1f7bec2447093cf460a4d3ba2c2 38a71d034b5c4097821de29ee3bc2498",
    "ATSR-2_ERS-2 1.0": "70061acca284432ca31fd8a5cbd604d0 0aeba0c203c2447b9553a78f99d3a276",
    "AATSR_ENVISAT 1.0": "d7773cb976d64b1c900a518773428df6 e7e31b86b2644e0da69090bc37360c97",
    "AVHRR_MERGED 1.0": "d9df331e346f4a50b18bcf41a64b98c7 5484dc1392bc43c1ace73ba38a22ac56",
    "AVHRR_MERGED 2.0": "763eb87e0682446cafa8c74488dd5fb8 3f034f4a08854eb59d58e1fa92d207b6",
    "AVHRR 3.0": "7491427f8c3442ce825ba5472c224322 56ff07acabab42888afe2d20b488ec49",
    "AVHRR 4.0": "3c71c04cf08a410fac2c680cbf88cfd7 80d96e3a14854420b6f742d70877c431",
}
_SCF = {
    "MODIS_TERRA 1.0": ("TERRA", "MODIS", 0.01, EARLY_CODES, None, "1.8", "2.2", "2000-02-24", "2019-12-31"),
    "MODIS_TERRA 2.0": ("TERRA", "MODIS", 0.01, EARLY_CODES, None, "1.9", "2.3", "2000-02-24", "2020-12-31"),
    "MODIS_TERRA 3.0": ("TERRA", "MODIS", 0.01, LATE_CODES, "u2", "1.10", "2.3", "2000-02-24", "2022-12-31"),
    "MODIS_TERRA 4.0": ("TERRA", "MODIS", 0.01, LATE_CODES, "u2", "1.12", "2.3", "2000-02-24", "2023-12-31"),
    "SLSTR_S3 1.0": ("Sentinel-3", "SLSTR", 0.01, LATE_CODES, "u2", "1.12", "2.3", "2020-09-01", "2022-12-31"),
    "ATSR-2_ERS-2 1.0": ("ERS-2", "ATSR-2", 0.01, EARLY_CODES, None, "1.9", "2.3", "1995-08-01", "2003-06-22"),
    "AATSR_ENVISAT 1.0": ("ENVISAT", "AATSR", 0.01, EARLY_CODES, None, "1.9", "2.3", "2002-05-20", "2012-04-08"),
    "AVHRR_MERGED 1.0": ("NOAA-7", "AVHRR", 0.05, AVHRR_CODES, None, "1.9", "2.2", "1982-01-01", "2019-06-30"),
    "AVHRR_MERGED 2.0": ("NOAA-7", "AVHRR", 0.05, AVHRR_CODES, None, "1.9", "2.3", "1982-01-01", "2018-12-30"),
}
_SWE = {
    "1.0": ("-", 0.25, "1.7", "2.1", "1979-01-06", "2018-05-31", "fa20aaa2060e40cabf5fedce7a9716d0"),
    "2.0": ("-", 0.1, "1.9", "2.3", "1979-01-02", "2020-05-30", "4647cc9ad3c044439d6c643208d3c494"),
    "3.0": ("_", 0.1, "1.9", "2.3", "1979-01-02", "2022-05-30", "9d9bfc488ec54b1297eca2c9662f9c81"),
    "3.1": ("_", 0.1, "1.9", "2.3", "1979-01-02", "2022-05-30", "9d9bfc488ec54b1297eca2c9662f9c81"),
    "4.0": ("_", 0.1, "1.9", "2.3", "1979-01-02", "2023-12-31", "edf8abd23f4a40aabd4d52e48dec06ea"),
}


def _releases():
    for index, kind in enumerate(("SCFV", "SCFG")):
        for key, facts in _SCF.items():
            yield f"{kind}-{key.replace(' ', '-fv')}", Release(*facts, _DOIS[key].split()[index])
        for version, cf, end in (("3.0", "1.10", "2022-12-31"), ("4.0", "1.12", "2023-12-31")):
            doi = _DOIS[f"AVHRR {version}"].split()[index]
            for string, (platform, first, last) in AVHRR_PLATFORMS.items():
                facts = platform, "AVHRR", 0.05, AVHRR_CODES, "i4", cf, "2.3", first, last or end, doi
                yield f"{kind}-AVHRR_{string}-fv{version}", Release(*facts)
    facts = "NOAA-<7,9>, Nimbus-7", "AVHRR, SMMR", 0.05, EARLY_CODES, None, "1.9", "2.3", "1982-01-01", "2019-06-30"
    yield "SCFG-MERGED-CRYOCLIM-fv1.0", Release(*facts, "f4654030223445b0bac63a23aaa60620", "L3S")
    for version, (joint, step, cf, standards, start, end, doi) in _SWE.items():
        for string, platform, sensor, first, last in (
            ("SMMR NIMBUS7", "NIMBUS7", "SMMR", start, "1987-05-31"),
            ("SSMI DMSP", "DMSP F8", "SSM/I", "1987-10-01", "2009-12-31"),
            ("SSMIS DMSP", "DMSP F17", "SSMI/S", "1992-01-01", end),
        ):
            release = Release(platform, sensor, step, SWE_CODES, None, cf, standards, first, last, doi)
            yield f"SWE-{string.replace(' ', joint)}-fv{version}", release


RELEASES = dict(_releases())

# PUG table 1.2.
MODIS_GAPS = (
    "26.04.2000 27.04.2000, 06.08.2000 17.08.2000, 16.06.2001 02.07.2001, 20.03.2002 27.03.2002, "
    "15.04.2002 15.04.2002, 17.12.2003 23.12.2003, 21.12.2008 22.12.2008, 19.02.2016 27.02.2016, "
    "11.10.2022 22.10.2022"
)
# PUG tables 1.4 and 1.5.
AVHRR_GAPS = (
    "22.02.1979 24.02.1979, 01.10.1979 07.10.1979, 03.11.1979 04.11.1979, 07.11.1979 07.11.1979, "
    "17.11.1979 18.11.1979, 22.02.1980 27.02.1980, 01.03.1980 01.03.1980, 03.03.1980 03.03.1980, "
    "15.03.1980 20.03.1980, 30.03.1980 31.03.1980, 01.04.1980 02.04.1980, 26.06.1980 29.06.1980, "
    "12.07.1980 19.07.1980, 12.12.1980 18.12.1980, 09.05.1981 11.05.1981, 01.08.1981 03.08.1981, "
    "14.08.1981 23.08.1981, 28.05.1982 31.05.1982, 25.09.1982 26.09.1982, 27.07.1983 31.07.1983, "
    "01.08.1983 02.08.1983, 06.08.1983 06.08.1983, 14.01.1984 15.01.1984, 06.12.1984 06.12.1984, "
    "01.02.1985 24.02.1985, 15.03.1986 15.03.1986"
)
ATSR2_GAPS = (
    "10.08.1995 13.08.1995, 01.01.1996 30.06.1996, 27.02.1999 28.02.1999, 29.08.1999 31.08.1999, "
    "17.11.1999 18.11.1999, 01.01.2000 01.01.2000, 08.02.2000 09.02.2000, 01.07.2000 04.07.2000, "
    "08.10.2000 10.10.2000, 18.01.2001 06.02.2001, 22.05.2001 23.05.2001, 12.02.2002 13.02.2002, "
    "09.03.2002 19.03.2002, 17.05.2003 19.05.2003"
)
AATSR_GAPS = (
    "27.05.2002 28.05.2002, 06.06.2002 10.06.2002, 09.09.2002 11.09.2002, 16.03.2003 18.03.2003, "
    "19.05.2003 19.05.2003, 09.06.2004 09.06.2004, 08.09.2006 10.09.2006, 13.12.2006 15.12.2006, "
    "19.12.2008 31.12.2008, 01.01.2010 31.01.2010, 22.10.2010 31.10.2010, 24.01.2012 25.03.2012"
)
