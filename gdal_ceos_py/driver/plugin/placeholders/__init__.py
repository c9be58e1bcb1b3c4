"""Plugin files named for the drivers that we put in GDAL_SKIP, which some builds of GDAL lack.

GDAL warns in every program of a name in GDAL_SKIP that it does not know. It registers one of these only
where the real driver is absent, and GDAL_SKIP then removes it before it has run.
"""
