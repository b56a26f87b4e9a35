# What all Snow CCI products share. "Released headers" are those of the published files.
format: 1
name: snow
extends: cci

project: SNOW
level: L3C
also_required: [doi]

fixed:
  license: "ESA CCI Data Policy: free and open access"
  geospatial_vertical_min: 0
  geospatial_vertical_max: 0

# The first choice is the one that stamping writes.
choices:
  cdm_data_type: [Grid, Swath]

# Written by stamping when neither the producer nor the file has a value.
defaults:
  references: http://snow-cci.enveo.at/
  keywords_vocabulary: NASA Global Change Master Directory (GCMD) Science Keywords
  standard_name_vocabulary: CF Standard Name Table v93

# The same in every file of a series. `keywords`, `source` and `sensor` follow the day's platform.
constant:
  [title, institution, references, Conventions, product_version, format_version, summary,
   naming_authority, keywords_vocabulary, cdm_data_type, comment, creator_name, creator_url,
   creator_email, project, standard_name_vocabulary, license, key_variables, doi]

grid:
  south: -90
  north: 90
  west: -180
  east: 180
  time_units: hours since 1950-01-01 00:00:00

crs:
  variable: spatial_ref
  name: WGS 84
  datum: WGS_1984  # as GDAL spells it; with any other name it does not take the WKT for EPSG:4326
  epsg: 4326
  semi_major_axis: 6378137.0
  inverse_flattening: 298.257223563

# What a real map can look like. No released pixel was at hand, so the evidence is other observed snow:
#   NSIDC  Armstrong, Brodzik, Knowles and Savoie (2005), Global Monthly EASE-Grid Snow Water Equivalent
#          Climatology v1, NSIDC-0271: 296 months, 1978 to 2003.
#   IMS    U.S. National Ice Center (2008), IMS Daily Northern Hemisphere Snow and Ice Analysis,
#          doi:10.7265/N52R3PMC: the change in extent over 7,469 pairs of days, 1997 to 2017.
# They use other retrievals than snow_cci does, so the margins are wide. docs/maps.md describes the
# trials. Areas are in million km2, and masses are in Gt.
plausibility:
  # Each threshold is declared here and nowhere else. A rule reads it as thresholds["much_snow"], and
  # another rule set moves it with `plausibility: {much_snow: 3}`. The kinds are: share (0 to 1),
  # positive number, zero or more, whole number (1 or more), and any number.
  thresholds:
    # How much snow is enough to judge.
    much_snow:
      default: 2
      kind: positive number
      explanation: >-
        The area of snow, in million km2, that a map must have before its values are judged. The
        summers of NSIDC have 0.2 to 5.
    trace:
      default: 0
      kind: zero or more
      explanation: >-
        Snow below this stored value comes and goes with the noise of the retrieval. The default
        treats no snow as a trace.

    # Where the map lies.
    sea_measured:
      default: 0.1
      kind: share
      explanation: >-
        The share of the ocean that a map with only one measurement value may cover. The value was
        chosen in trials and has no source.
    coast_fits:
      default: 0.06
      kind: share
      explanation: >-
        A turned or moved map fits the coasts if at most this share of its points contradicts the
        reference. Two real coastlines differ at 0.027.
    coast_misfits:
      default: 0.12
      kind: share
      explanation: >-
        A map does not fit the coasts if at least this share of its points contradicts the
        reference. A world that is mirrored or upside down has more than 0.25.
    coast_improvement:
      default: 0.8
      kind: share
      explanation: >-
        A turn or a move explains a map only if it leaves at most this share of the contradictions.
        The value was chosen in trials and has no source.
    coast_shift:
      default: 1
      kind: positive number
      explanation: >-
        A map that is off the coasts by this many degrees gets a warning. Real coastlines can differ
        by half a degree.
    rolled_from:
      default: 10
      kind: positive number
      explanation: >-
        A map that is off the coasts by this many degrees gets an error. The value was chosen in
        trials and has no source.
    continent_points:
      default: 10000
      kind: whole number
      explanation: >-
        A map that shows water or land at this many points of the half-degree grid is large enough
        to be tried at every place on Earth. The value was chosen in trials and has no source.
    small_map_coast_points:
      default: 20
      kind: zero or more
      explanation: >-
        A smaller map is judged only if it has this many points of coast. A few hand-made blocks
        have fewer. The value was chosen in trials and has no source.
    small_map_reach:
      default: 0.5
      kind: share
      explanation: >-
        A smaller map fits some coast by chance, so it is moved by at most this share of
        rolled_from. The value was chosen in trials and has no source.
    coast_points_judged:
      default: 0.5
      kind: share
      explanation: >-
        A turn or a move counts only if more than this share of the map's points can then be
        compared with the reference. The value was chosen in trials and has no source.
    coast_wrong_points:
      default: 5000
      kind: whole number
      explanation: >-
        A map that fits nowhere gets a warning if this many points of the half-degree grid
        contradict the reference. The value was chosen in trials and has no source.
    coast_land_north_of:
      default: -60
      kind: any number
      explanation: >-
        The land of the reference is used only north of this latitude, in degrees. PUG 3.1 leaves
        out Antarctica.
    coast_ocean_north_of:
      default: -70
      kind: any number
      explanation: >-
        The ocean of the reference is used only north of this latitude, in degrees, because maps
        disagree on the ice shelves. The value was chosen in trials and has no source.

    # Gaps and masks.
    retrieved_north_of:
      default: -60
      kind: any number
      explanation: >-
        The land north of this latitude, in degrees, should have a retrieval. PUG 3.1 leaves out
        Antarctica.
    land_unretrieved:
      default: 0.35
      kind: share
      explanation: >-
        The share of the land that may have fill or a code for no retrieval. NSIDC lacks up to 0.26
        of the land.
    region_unretrieved:
      default: 0.75
      kind: share
      explanation: >-
        The share of the land in one region that may have fill or a code for no retrieval. The value
        was chosen in trials and has no source.
    land_in_fill:
      default: 0.2
      kind: share
      explanation: >-
        The share of the land that may have fill. It is lower than land_unretrieved, because the
        products have codes for what they could not retrieve. The value was chosen in trials and has
        no source.
    land_masked:
      default: 0.6
      kind: share
      explanation: >-
        The share of the land that the masks of water, ice and mountains may cover together. The
        value was chosen in trials and has no source.
    ocean_as_water:
      default: 0.01
      kind: share
      explanation: >-
        The least share of the ocean that must have a code for water. It is not known whether a
        missing acquisition also covers the ocean in snow cover files, so by default any real sea is
        enough.
    ocean_north_of:
      default: -60
      kind: any number
      explanation: >-
        The ocean must be marked as water only north of this latitude, in degrees, because maps
        disagree on the ice shelves. The value was chosen in trials and has no source.
    regional_map_land:
      default: 0.5
      kind: share
      explanation: >-
        A map counts as regional if less than this share of the land has a measurement or a code. It
        may then have fill in the ocean. The value was chosen in trials and has no source.

    # The values of the snow.
    one_value:
      default: 0.5
      kind: share
      explanation: >-
        The share of the snow that may have one and the same value. In NSIDC, no value has more than
        0.31.
    trace_divisor:
      default: 3
      kind: whole number
      explanation: >-
        Rounding puts the thinnest snow on a few values. So one_value does not apply to stored
        values below trace divided by this number. The value was chosen in trials and has no source.
    saturated:
      default: 0.2
      kind: share
      explanation: >-
        The share of the snow that may be at the top of the valid range. A layer that is often full,
        such as a snow cover fraction, has 1. The value was chosen in trials and has no source.
    least_peak:
      default: 0
      kind: any number
      explanation: >-
        A map with much snow must reach this stored value somewhere. The default asks for nothing,
        because the value depends on the units of the product.

    # The season, with the table `season` below.
    tropics:
      default: 20
      kind: positive number
      explanation: >-
        Within this many degrees of the equator, only high mountains have snow. The value was chosen
        in trials and has no source.
    tropical_snow:
      default: 0.1
      kind: share
      explanation: >-
        The share of the land seen in the tropics that may have snow. The value was chosen in trials
        and has no source.
    tropical_snow_area:
      default: 0.5
      kind: share
      explanation: >-
        Snow in the tropics is reported only if its area is more than this share of much_snow. The
        value was chosen in trials and has no source.
    band_degrees:
      default: 5
      kind: whole number
      explanation: >-
        Snow that was not seen is estimated in bands of latitude that are this many degrees wide.
        The value was chosen in trials and has no source.
    band_seen:
      default: 0.2
      kind: share
      explanation: >-
        A band of latitude is well seen if more than this share of its land was seen. The value was
        chosen in trials and has no source.
    snow_belt_north_of:
      default: 40
      kind: any number
      explanation: >-
        The snow belt, which has most of the northern snow, begins at this latitude in degrees. The
        value was chosen in trials and has no source.
    snow_belt_seen:
      default: 0.5
      kind: share
      explanation: >-
        The estimate of the northern snow is reliable if well seen bands hold more than this share
        of the land in the snow belt. The value was chosen in trials and has no source.

    # The land that was seen, against snow-climate.txt.gz. A cell counts with its whole area if any
    # point in it was seen.
    least_land_seen:
      default: 0.15
      kind: positive number
      explanation: >-
        The area of cells, in million km2, that a day must have seen to count as judged. Unexpected
        snow, and snow that is gone for one day, must cover as much. It is about five cells. The
        value was chosen in trials and has no source.
    least_land_bare:
      default: 0.25
      kind: positive number
      explanation: >-
        The area of bare cells, in million km2, that shows a fault although the region has snow in
        other places. With 0.15, a narrow swath of NSIDC's December 1987 is sometimes reported.
    least_land_without_snow:
      default: 0.05
      kind: positive number
      explanation: >-
        The area of bare cells, in million km2, that shows a fault if the region has no snow at all
        in the snow belt. It is about two cells. In December, one day of AATSR often sees no more of
        the sunlit snow of Europe.
    all_bare:
      default: 0.95
      kind: share
      explanation: >-
        A region lacks snow if this share is bare, of the cells that were seen and should have snow.
        The value was chosen in trials. It is high, because a thaw can clear all of a small view.
    mostly_bare:
      default: 0.6
      kind: share
      explanation: >-
        If the bare cells cover much_snow, this share is enough. The value was chosen in trials and
        has no source.
    unexpected_snow:
      default: 0.05
      kind: share
      explanation: >-
        A region has too much snow if this share is snowy, of the cells that were seen and never
        have snow. The value was chosen in trials and has no source.

    # The uncertainty and the viewing geometry.
    uncertainty_copied:
      default: 0.8
      kind: share
      explanation: >-
        The share of the snow on which the uncertainty may equal the value. The spread of NSIDC
        equals its value on at most 0.083 of the snow.
    copied_values:
      default: 4
      kind: whole number
      explanation: >-
        On a map with less than `much_snow`, a copy must show in this many different values. The
        value was chosen in trials and has no source.
    uncertainty_missing:
      default: 0.3
      kind: share
      explanation: >-
        The share of the snow on which the uncertainty may be zero or missing. The value was chosen
        in trials and has no source.
    uncertainty_on_bare:
      default: 1
      kind: share
      explanation: >-
        The share of the bare ground on which the uncertainty may be above zero. The default allows
        it everywhere.
    uncertainty_least_area:
      default: 0.1
      kind: share
      explanation: >-
        The uncertainty on snow, or on bare ground, is judged only if that area is more than this
        share of much_snow. The value was chosen in trials and has no source.
    constant_geometry_pixels:
      default: 10000
      kind: whole number
      explanation: >-
        A geometry layer with only one value is reported if it has more than this many measurements.
        A real swath of that size has several angles and times. The value was chosen in trials and
        has no source.

    # Comparing two days, with the table `daily_change` below.
    near_days:
      default: 5
      kind: positive number
      explanation: >-
        Two days that are at most this many days apart are compared in detail, region by region. The
        value was chosen in trials and has no source.
    comparable_days:
      default: 70
      kind: positive number
      explanation: >-
        Two days that are at most this many days apart are compared by their northern total. Days
        further apart are not compared. The value was chosen in trials and has no source.
    gap_exponent:
      default: 0.3333333333333333
      kind: share
      explanation: >-
        The allowed amount of change grows with the number of days between two maps, raised to this
        power. With one third, it doubles in 8 days. The value was chosen in trials and has no
        source.
    least_share_seen:
      default: 0.2
      kind: positive number
      explanation: >-
        The allowed amount of change shrinks when less of the northern land was seen. At least this
        share counts as seen, because a small clear area can gain or lose all its snow. The value
        was chosen in trials and has no source.
    season_days:
      default: 120
      kind: positive number
      explanation: >-
        After this many days, allow the full variation that was seen between years. The value was
        chosen in trials and has no source.
    block_degrees:
      default: 10
      kind: whole number
      explanation: >-
        To see whether snow has moved, it is added up in blocks that are this many degrees wide and
        high. The value was chosen in trials and has no source.

    # Deciding which days of a series are odd.
    step_penalty_days:
      default: 15
      kind: zero or more
      explanation: >-
        The penalty in days for accepting a jump. Inside a long series, an unusual period of up to
        twice this length is reported as odd days, and a longer one as two steps. The value was
        chosen in trials and has no source.
    pieces_searched:
      default: 12
      kind: whole number
      explanation: >-
        Each piece of a series is compared with this many pieces before it, to find one that it
        continues. The value was chosen in trials and has no source.
    clear_fit:
      default: 0.6
      kind: share
      explanation: >-
        A single day at a jump is odd if its two neighbours differ from each other by less than this
        share of the allowed change. The value was chosen in trials and has no source.
    odd_days_at_end:
      default: 2
      kind: zero or more
      explanation: >-
        At the start or the end of a series, up to this many unusual days are reported as odd days.
        More are reported as a step. The value was chosen in trials and has no source.
    first_level_share:
      default: 0.25
      kind: share
      explanation: >-
        Unusual days at the start of a series are a step only if they are at least this share of the
        first accepted piece. The value was chosen in trials and has no source.

    # A whole release.
    rhythm_switch_days:
      default: 25
      kind: zero or more
      explanation: >-
        A series with a file on every second day may switch between odd and even days at the turn of
        a month. Two switches must be more than this many days apart. The value was chosen in trials
        and has no source.
    release_change:
      default: 1.1
      kind: positive number
      explanation: >-
        A release differs from the earlier one if the median ratio of their figures is above this
        factor, or below its inverse. PUG table 4.1 has 20 to 30 % as the target for a single pixel.
    pattern_change:
      default: 0.08
      kind: positive number
      explanation: >-
        The share of a day's snow that may always come or go between two releases. In January, IMS
        changes by about 0.03 from one day to the next.
    pattern_change_throughout:
      default: 0.12
      kind: positive number
      explanation: >-
        The share of the snow that may come or go on the median day. The same January day of IMS in
        two years differs by 0.12 to 0.21, and that of NSIDC's water equivalent by 0.14 or more.
    pattern_area:
      default: 1
      kind: zero or more
      explanation: >-
        The area of snow, in million km2, that may come or go between two releases if all land was
        seen. It shrinks with the square root of the land seen. The value was chosen in trials and
        has no source.
    pattern_outlier:
      default: 2.5
      kind: zero or more
      explanation: >-
        A day stands out if it has changed this many times as much as the median day. The value was
        chosen in trials and has no source.
    swaths_moved:
      default: 0.25
      kind: share
      explanation: >-
        The share of the land seen that may lie outside the other release's orbits, in both releases
        at once. The value was chosen in trials and has no source.

  # The figures of each day are kept for these regions, and for both hemispheres.
  regions:
    north_america: {south: 25, north: 90, west: -168, east: -25}
    europe: {south: 25, north: 90, west: -25, east: 60}
    asia: {south: 25, north: 90, west: 60, east: -168}

  # The least and the most snow that NSIDC has in the Northern Hemisphere in each month. A map is out
  # of season if it has less than least / below - slack, or more than most * above + slack.
  season:
    extent:
      least: [38, 38, 34, 26, 16, 4, 0.2, 0.2, 0.2, 9, 24, 22]
      most: [45, 45, 42, 33, 21, 11, 5, 5, 5, 19, 37, 42]
      below: 2.5
      above: 1.4
      slack: 2

  # A change from one day to the next is too large only if it passes both the factor and the amount.
  # The extent of IMS changed by more than a fifth 136 times, but never by 4 million km2.
  daily_change:
    extent: {factor: 1.25, amount: 4}

sources:
  plausibility: NSIDC-0271; IMS
  level: PUG 5.1
  also_required: PUG table 5.1
  choices: PUG table 5.1 (Swath); released headers (Grid)
  constant: released headers
  crs: PSD 3.1 and table 3.2; released headers
