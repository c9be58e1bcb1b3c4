"""ALOS-4 PALSAR-3. It follows ALOS-2 but for these rows.

No specification was at hand. The summary's later fields are where a port of JAXA's converter to ALOS-2's
format takes them from; the range's unit is that of GMTSAR, azayaka and SNAP.
"""

from __future__ import annotations

from ..dialects import Rule
from ..layout_notation import Layout
from . import alos2, jaxa, sar

_SUMMARY = """
cross_track_doppler              1623  3F16  Hz
line_time_direction              1823  A8
along_track_doppler_rate         1831  3F16  Hz/s
cross_track_doppler_rate         2039  3F16  Hz/s
line_content                     2247  A8
clutter_lock_flag                2255  A4
autofocus_flag                   2275  A4
line_spacing                     2283  F16   m
pixel_spacing                    2299  F16   m
range_compression                2315  A16
doppler_center_coefficients      2331  2F16  Hz
calibration_location_flag        2363  I4
top_calibration_first_line       2367  I8
top_calibration_last_line        2375  I8
bottom_calibration_first_line    2383  I8
bottom_calibration_last_line     2391  I8
prf_change_flag                  2399  I4
prf_change_line                  2403  I8
beam_center_direction            2411  F16   deg
yaw_steering_flag                2427  I4
off_nadir_angle                  2435  F16   deg
beam_number                      2451  I4
incidence_coefficients           2483  6F20  rad
"""

DIALECT = alos2.DIALECT.preferring(
    Rule(10, jaxa.DATA_SET_SUMMARY.up_to(1462, length=4680).extended(_SUMMARY), by_length=True),
    # Its fields are taken to be where ALOS-2 has them. The positions are checked against the orbit.
    Rule(200, Layout("facility_geolocation", 9500, jaxa.FACILITY_GEOLOCATION), by_length=True),
)._replace(lines=(Rule(10, alos2.SIGNAL_LINE.extended("first_slant_range 117 B4 cm")), *sar.DIALECT.lines))
