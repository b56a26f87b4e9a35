"""The parts of the HTML report. reports/html.py puts them together, with the files in templates/.

- series.py says which products, versions and periods were checked.
- entries.py lists the findings, each with all its days.
- changes.py says what has changed since the baseline, and waivers.py offers the waivers.
- timelines.py shows each series over time, with calendars.py and the figures from levels.py.
- exhibits.py shows the evidence for the findings on maps. cases.py chooses these findings,
  reading.py reads their files again, comparisons.py finds the map to show beside each, maps.py
  draws them, and case_plots.py plots their figures. cell_maps.py and mask_counts.py help with
  maps that are coarser than a pixel, and with changes that are finer than a map.
- plots.py draws any plot, and overlays.py draws the lines that lie over a map.
- room.py keeps the page small.
"""
