# Only for Snakemake's --sdm conda; podzol itself comes from Snakemake's environment.
channels: [conda-forge]
dependencies:
  - python=3.11
  - affine>=3
  - charset-normalizer
  - filelock
  - geopandas
  - jinja2
  - matplotlib-base
  - netcdf4
  - numba
  - openpyxl
  - pandas>=3
  - pyarrow>=19
  - pycountry
  - pydantic>=2.11
  - pydyf
  - pyogrio
  - python-calamine
  - python-isal
  - pyyaml
  - rasterio
  - requests
  - rich
  - scipy
  - sqlite>=3.40  # an older one overwrites the libsqlite that GDAL needs
  - statsmodels
  - xarray
