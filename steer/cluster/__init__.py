"""The Dask back end: fitting, labelling and simulating on several machines."""
